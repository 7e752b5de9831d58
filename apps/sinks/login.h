/* How to prove to a server who is calling, and whom to believe that it is. */
#pragma once

#include "util/error.h"

enum { PASSWORD_SIZE = 1024 };

/* What was not given is NULL. */
struct login {
    const char *password;
    const char *password_file;
    const char *ca_file;
    const char *certificate_file;
    const char *key_file;
    const char *client_id; /* of MQTT */
};

/* With what it lacks taken from `shared`. */
struct login login_or(struct login own, const struct login *shared);

/* Reads the password, which is left as it is if there is none, and checks the files of TLS.
 * `tls_scheme` is NULL if the connection has TLS, and otherwise says how to ask for it. */
bool login_prepare(const struct login *login, const char *tls_scheme, char password[PASSWORD_SIZE],
                   struct error *error);
