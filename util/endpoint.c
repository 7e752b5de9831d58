#include "util/endpoint.h"

#include "util/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

bool endpoint_parse(const char *text, size_t length, int default_port, struct endpoint *endpoint,
                    struct error *error)
{
    char copy[sizeof endpoint->host];
    if (length >= sizeof copy) {
        return fail(error, "the host name is too long");
    }
    length -= length > 0 && text[length - 1] == '/';
    snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    const bool bracketed = copy[0] == '[';
    const char *host = copy + bracketed;
    const size_t host_length = strcspn(host, bracketed ? "]" : ":");
    const char *rest = host + host_length;
    if (host_length == 0 || strcspn(host, " /@") < host_length || (bracketed && *rest++ != ']') ||
        (*rest != '\0' && *rest != ':')) {
        return fail(error, "expected HOST or HOST:PORT, with an IPv6 address in brackets");
    }
    int64_t port = default_port;
    if (*rest == ':' && (!parse_integer(rest + 1, &port) || port < 1 || port > UINT16_MAX)) {
        return fail(error, "expected a port from 1 to 65535 after the colon");
    }
    *endpoint = (struct endpoint){.port = (int)port};
    snprintf(endpoint->host, sizeof endpoint->host, "%.*s", (int)host_length, host);
    return port != 0 || fail(error, "expected a port after the host, as HOST:PORT");
}

bool socket_url_parse(const char *text, struct endpoint *endpoint, struct error *error)
{
    const char *udp_host = after_scheme(text, "udp://");
    const char *host = udp_host != NULL ? udp_host : after_scheme(text, "tcp://");
    if (host == NULL) {
        return fail(error, "expected a path, udp://HOST:PORT or tcp://HOST:PORT after the format");
    }
    const bool parsed = endpoint_parse(host, strlen(host), 0, endpoint, error);
    endpoint->is_udp = udp_host != NULL;
    return parsed;
}

bool is_url(const char *text)
{
    const char *end = text;
    while (isalnum((unsigned char)*end) || *end == '+') {
        end++;
    }
    return end > text && after_scheme(end, "://") != NULL;
}

const char *after_scheme(const char *url, const char *scheme)
{
    return strncasecmp(url, scheme, strlen(scheme)) == 0 ? url + strlen(scheme) : NULL;
}

/* A password may hold any character, so it runs from the first colon to the last @. */
struct quotation quote_without_password(const char *text)
{
    const char *at = strrchr(text, '@');
    const char *slashes = strstr(text, "://");
    const char *colon =
        strchr(slashes != NULL && at != NULL && slashes < at ? slashes + 1 : text, ':');
    const bool hidden = at != NULL && colon != NULL && colon < at;
    struct quotation quotation;
    snprintf(quotation.text, sizeof quotation.text, "%.*s%s%s",
             hidden ? (int)(colon - text) : (int)sizeof quotation.text, text, hidden ? ":***" : "",
             hidden ? at : "");
    return quotation;
}
