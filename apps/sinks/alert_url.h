/* The URL of a web service, of a topic of ntfy, or of a mail server and its recipients. Any part of
 * it may be a secret, so no error quotes it. */
#pragma once

#include "apps/sinks/login.h"
#include "util/endpoint.h"

enum url_service { URL_WEB, URL_NTFY, URL_MAIL };

enum { URL_SIZE = 2048, MAX_RECIPIENTS = 16, MAIL_ADDRESS_SIZE = 256 };

/* What was not given is "". */
struct alert_url {
    enum url_service service;
    const char *tls_scheme; /* as for login_prepare */
    struct endpoint endpoint;
    char address[URL_SIZE]; /* as libcurl takes it, with no user */
    char user[MAIL_ADDRESS_SIZE];
    char password[PASSWORD_SIZE];
    char sender[MAIL_ADDRESS_SIZE];
    size_t recipient_count;
    char recipients[MAX_RECIPIENTS][MAIL_ADDRESS_SIZE];
};

bool alert_url_parse(struct alert_url *url, const char *text, struct error *error);
