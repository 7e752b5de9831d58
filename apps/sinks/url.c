/* A web service, ntfy or a mail server as a destination, through libcurl. Each delivery has a
 * connection of its own, since alerts are rare and one that has lain idle may be dead. */
#include "apps/sinks/destinations.h"

#include "util/buffer.h"
#include "util/utc.h"

#include <curl/curl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POLL_MS = 50 };

/* A distress must not wait for ever on a server's word. */
#define LONGEST_RETRY_AFTER_S 3600.0

#define END_OF_HEADERS "\r\n\r\n"

struct service {
    struct alert_url url;
    struct login login;
    double timeout_s;
    atomic_bool interrupted;
    _Atomic double busy_until_s;
};

/* What one transfer uses. Starts as all zeros. */
struct transfer {
    CURL *curl;
    struct curl_slist *list; /* of headers, or of recipients */
    struct buffer text;
    size_t sent;
    bool was_partly_refused;
    char cause[CURL_ERROR_SIZE];
};

static void add_to_list(struct transfer *transfer, const char *line)
{
    struct curl_slist *longer = curl_slist_append(transfer->list, line);
    transfer->list = longer != NULL ? longer : transfer->list;
    transfer->text.failed |= longer == NULL;
}

/* The parameters of these three are libcurl's. */
// NOLINTNEXTLINE(readability-non-const-parameter)
static size_t discard(char *bytes, size_t size, size_t count, void *context)
{
    (void)bytes, (void)context;
    return size * count;
}

// NOLINTNEXTLINE(readability-non-const-parameter)
static size_t note_reply(char *line, size_t size, size_t count, void *context)
{
    ((struct transfer *)context)->was_partly_refused |=
        size * count > 0 && (*line == '4' || *line == '5');
    return size * count;
}

static size_t upload(char *bytes, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    const size_t left = transfer->text.length - transfer->sent;
    const size_t length = left < size * count ? left : size * count;
    memcpy(bytes, transfer->text.data + transfer->sent, length);
    transfer->sent += length;
    return length;
}

static void prepare_mail(struct transfer *transfer, const struct alert_url *url,
                         const struct parcel *parcel)
{
    buffer_printf(&transfer->text, "From: rx406 <%s>\r\nTo:", url->sender);
    for (size_t i = 0; i < url->recipient_count; i++) {
        buffer_printf(&transfer->text, "%s <%s>", i > 0 ? ",\r\n" : "", url->recipients[i]);
        add_to_list(transfer, url->recipients[i]);
    }
    buffer_puts(&transfer->text, "\r\n");
    buffer_append(&transfer->text, parcel->data, parcel->length);
    CURL *curl = transfer->curl;
    curl_easy_setopt(curl, CURLOPT_PORT, (long)url->endpoint.port);
    curl_easy_setopt(curl, CURLOPT_USE_SSL, (long)CURLUSESSL_ALL);
    curl_easy_setopt(curl, CURLOPT_MAIL_FROM, url->sender);
    curl_easy_setopt(curl, CURLOPT_MAIL_RCPT, transfer->list);
    curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(curl, CURLOPT_READFUNCTION, upload);
    curl_easy_setopt(curl, CURLOPT_READDATA, transfer);
    /* One address that has gone must not keep a distress from the others. */
    curl_easy_setopt(curl, CURLOPT_MAIL_RCPT_ALLLOWFAILS, 1L);
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, note_reply);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, transfer);
}

/* Returns the body, which follows them. */
static const char *take_headers(struct transfer *transfer)
{
    char *end = strstr(transfer->text.data, END_OF_HEADERS);
    if (end == NULL) {
        return transfer->text.data;
    }
    *end = '\0';
    char *rest = NULL;
    for (char *line = strtok_r(transfer->text.data, "\r\n", &rest); line != NULL;
         line = strtok_r(NULL, "\r\n", &rest)) {
        add_to_list(transfer, line);
    }
    return end + strlen(END_OF_HEADERS);
}

static void prepare_post(struct transfer *transfer, const struct alert_url *url,
                         const struct parcel *parcel)
{
    buffer_append(&transfer->text, parcel->data, parcel->length);
    const char *body = buffer_text(&transfer->text);
    if (url->service == URL_NTFY && transfer->text.length > 0) {
        body = take_headers(transfer);
    } else {
        add_to_list(transfer, "Content-Type: application/json");
    }
    add_to_list(transfer, "Expect:");
    if (parcel->alert_id[0] != '\0') {
        char key[sizeof "Idempotency-Key: \"\"" + ALERT_ID_SIZE];
        snprintf(key, sizeof key, "Idempotency-Key: \"%s\"", parcel->alert_id);
        add_to_list(transfer, key);
    }
    curl_easy_setopt(transfer->curl, CURLOPT_HTTPHEADER, transfer->list);
    curl_easy_setopt(transfer->curl, CURLOPT_POSTFIELDS, body);
}

/* libcurl verifies certificates and follows no redirection unless it is told otherwise. */
static void prepare_connection(struct transfer *transfer, const struct service *service)
{
    const struct alert_url *url = &service->url;
    CURL *curl = transfer->curl;
    curl_easy_setopt(curl, CURLOPT_URL, url->address);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "rx406/" RX406_VERSION);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, lround(1e3 * service->timeout_s));
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, transfer->cause);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, discard);
    if (service->login.ca_file != NULL) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, service->login.ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    curl_easy_setopt(curl, CURLOPT_SSLCERT, service->login.certificate_file);
    curl_easy_setopt(curl, CURLOPT_SSLKEY, service->login.key_file);
    curl_easy_setopt(curl, CURLOPT_KEYPASSWD, ""); /* so that it never asks at the terminal */
    if (url->user[0] != '\0') {
        curl_easy_setopt(curl, CURLOPT_USERNAME, url->user);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, url->password);
    } else if (url->password[0] != '\0') {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, url->password);
    }
}

/* Like curl_easy_perform, but it can be interrupted. */
static CURLcode perform(CURL *curl, const struct service *service)
{
    CURLM *multi = curl_multi_init();
    int running = curl_multi_add_handle(multi, curl) == CURLM_OK;
    while (running > 0 && !atomic_load(&service->interrupted) &&
           curl_multi_perform(multi, &running) == CURLM_OK) {
        curl_multi_poll(multi, NULL, 0, running > 0 ? POLL_MS : 0, NULL);
    }
    const CURLMsg *message = curl_multi_info_read(multi, &(int){0});
    const CURLcode result = message != NULL ? message->data.result : CURLE_ABORTED_BY_CALLBACK;
    curl_multi_remove_handle(multi, curl);
    curl_multi_cleanup(multi);
    return result;
}

static bool judge_answer(struct service *service, CURL *curl, struct error *error)
{
    long status = 0;
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    if (status / 100 == 2) {
        return true;
    }
    if (retry_after_s > 0) {
        atomic_store(&service->busy_until_s,
                     monotonic_now() + fmin((double)retry_after_s, LONGEST_RETRY_AFTER_S));
    }
    return fail(error, "the server answered with status %ld%s", status,
                retry_after_s > 0                ? ", and asked for a pause"
                : status == 401 || status == 403 ? "; check the password or the token"
                : status / 100 == 3              ? "; give the URL that it has moved to"
                                                 : "");
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct service *service = context;
    struct transfer transfer = {.curl = curl_easy_init()};
    prepare_connection(&transfer, service);
    (service->url.service == URL_MAIL ? prepare_mail : prepare_post)(&transfer, &service->url,
                                                                     parcel);
    const CURLcode result = transfer.curl == NULL || transfer.text.failed
                                ? CURLE_OUT_OF_MEMORY
                                : perform(transfer.curl, service);
    /* A time in the cause would make each failure look like news. */
    const bool is_timed = result == CURLE_COULDNT_CONNECT || result == CURLE_OPERATION_TIMEDOUT;
    const bool is_done =
        result != CURLE_OK
            ? fail(error, "%s",
                   transfer.cause[0] != '\0' && !is_timed ? transfer.cause
                                                          : curl_easy_strerror(result))
            : service->url.service == URL_MAIL || judge_answer(service, transfer.curl, error);
    if (is_done && transfer.was_partly_refused) {
        notice("%s took a mail for only some of its recipients; check their addresses",
               service->url.endpoint.host);
    }
    curl_easy_cleanup(transfer.curl);
    curl_slist_free_all(transfer.list);
    buffer_free(&transfer.text);
    if (!is_done && atomic_load(&service->interrupted)) {
        fail(error, "broke off, because rx406 is ending");
        return DELIVERY_LATER;
    }
    return is_done ? DELIVERY_DONE : DELIVERY_REFUSED;
}

static void destroy(void *context)
{
    free(context);
    curl_global_cleanup();
}

bool url_destination(struct destination *destination, const struct alert_url *url,
                     const struct login *login, double timeout_s, struct error *error)
{
    struct service *service = calloc(1, sizeof *service);
    if (service == NULL || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        free(service);
        return fail(error, "cannot start libcurl");
    }
    service->url = *url;
    service->login = *login;
    service->timeout_s = timeout_s;
    const bool is_ready =
        login_prepare(login, url->tls_scheme, service->url.password, error) &&
        (url->service != URL_MAIL || url->user[0] != '\0' || service->url.password[0] == '\0' ||
         fail(error, "a password needs a user, as in smtps://USER@HOST"));
    if (!is_ready) {
        destroy(service);
        return false;
    }
    *destination = (struct destination){service,
                                        deliver,
                                        .destroy = destroy,
                                        .interrupted = &service->interrupted,
                                        .busy_until_s = &service->busy_until_s,
                                        .is_concurrent = true};
    return true;
}
