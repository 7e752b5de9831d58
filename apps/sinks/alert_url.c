#include "apps/sinks/alert_url.h"

#include "decoder/bits.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const struct scheme {
    const char *name;
    enum url_service service;
    int port;
    const char *transport;
    const char *tls_scheme;
} schemes[] = {
    {"https://", URL_WEB, 443, "https://", NULL},  {"http://", URL_WEB, 80, "http://", "https://"},
    {"ntfys://", URL_NTFY, 443, "https://", NULL}, {"ntfy://", URL_NTFY, 80, "http://", "ntfys://"},
    {"smtps://", URL_MAIL, 465, "smtps://", NULL}, {"smtp://", URL_MAIL, 587, "smtp://", NULL},
};

/* Undoes %XX. False if it does not fit, or holds a control character. */
static bool unescape(char *out, size_t size, const char *text, size_t length)
{
    size_t used = 0;
    for (size_t i = 0; i < length; i++) {
        int code = (unsigned char)text[i];
        if (code == '%' && i + 2 < length && isxdigit((unsigned char)text[i + 1]) &&
            isxdigit((unsigned char)text[i + 2])) {
            code = 16 * hex_digit_value(text[i + 1]) + hex_digit_value(text[i + 2]);
            i += 2;
        }
        if (used + 1 == size || iscntrl(code)) {
            return false;
        }
        out[used++] = (char)code;
    }
    out[used] = '\0';
    return true;
}

static bool is_mail_address(const char *text)
{
    const char *at = strchr(text, '@');
    const char *next = text;
    while (isgraph((unsigned char)*next) && strchr("<>(),;:\\\"", *next) == NULL) {
        next++;
    }
    return *next == '\0' && at != NULL && at > text && at[1] != '\0' && strchr(at + 1, '@') == NULL;
}

static bool read_address(char address[MAIL_ADDRESS_SIZE], const char *text, size_t length,
                         struct error *error)
{
    return (unescape(address, MAIL_ADDRESS_SIZE, text, length) && is_mail_address(address)) ||
           fail(error, "expected mail addresses such as duty@example.org");
}

/* ?to=ADDRESS,ADDRESS&from=ADDRESS */
static bool read_envelope(struct alert_url *url, const char *query, struct error *error)
{
    bool is_recipient = false;
    for (query += strspn(query, "/"); *query != '\0';) {
        const bool goes_on = *query++ == ',' && is_recipient;
        const char *recipient = goes_on ? query : after_scheme(query, "to=");
        const char *sender = after_scheme(query, "from=");
        is_recipient = recipient != NULL;
        query = is_recipient ? recipient : sender;
        if (query == NULL || (is_recipient && url->recipient_count == MAX_RECIPIENTS)) {
            return fail(error,
                        "expected ?to=ADDRESS,...&from=ADDRESS after the server, with at most %d "
                        "recipients",
                        MAX_RECIPIENTS);
        }
        const size_t length = strcspn(query, ",&");
        if (!read_address(is_recipient ? url->recipients[url->recipient_count++] : url->sender,
                          query, length, error)) {
            return false;
        }
        query += length;
    }
    if (url->sender[0] == '\0' && is_mail_address(url->user)) {
        memcpy(url->sender, url->user, sizeof url->sender);
    }
    return (url->recipient_count > 0 ||
            fail(error, "name a recipient, with ?to=ADDRESS after the server")) &&
           (url->sender[0] != '\0' ||
            fail(error, "name the sender, with &from=ADDRESS at the end"));
}

/* A user's name is often a mail address, so the host follows the last @. */
static const char *read_user(struct alert_url *url, const char *authority, size_t length)
{
    const char *at = memrchr(authority, '@', length);
    if (at == NULL) {
        return authority;
    }
    const char *colon = memchr(authority, ':', (size_t)(at - authority));
    const bool fits = unescape(url->user, sizeof url->user, authority,
                               (size_t)((colon != NULL ? colon : at) - authority)) &&
                      (colon == NULL || unescape(url->password, sizeof url->password, colon + 1,
                                                 (size_t)(at - colon - 1)));
    return fits ? at + 1 : NULL;
}

bool alert_url_parse(struct alert_url *url, const char *text, struct error *error)
{
    const struct scheme *scheme = schemes;
    while (after_scheme(text, scheme->name) == NULL) {
        if (++scheme == schemes + sizeof schemes / sizeof *schemes) {
            return fail(error, "expected a URL of https://, ntfys:// or smtps://, or of http://, "
                               "ntfy:// or smtp://");
        }
    }
    for (const char *next = text; *next != '\0'; next++) {
        if (isspace((unsigned char)*next) || iscntrl((unsigned char)*next) ||
            next - text == URL_SIZE - 2) {
            return fail(error, "expected a URL of under %d bytes, with %%20 for a space",
                        URL_SIZE - 1);
        }
    }
    *url = (struct alert_url){.service = scheme->service, .tls_scheme = scheme->tls_scheme};
    const char *authority = text + strlen(scheme->name);
    const char *rest = authority + strcspn(authority, "/?#");
    const char *host = read_user(url, authority, (size_t)(rest - authority));
    if (host == NULL) {
        return fail(error, "the user or the password is too long, or holds a control character");
    }
    if (!endpoint_parse(host, (size_t)(rest - host), scheme->port, &url->endpoint, error)) {
        return false;
    }
    const bool is_mail = url->service == URL_MAIL;
    snprintf(url->address, sizeof url->address, "%s%.*s", scheme->transport,
             (int)(is_mail ? (size_t)(rest - host) : strlen(host)), host);
    if (url->service == URL_NTFY && (*rest != '/' || strchr("/?#", rest[1]) != NULL)) {
        return fail(error, "expected a topic after the server, as in ntfys://ntfy.sh/TOPIC");
    }
    return !is_mail || read_envelope(url, rest, error);
}
