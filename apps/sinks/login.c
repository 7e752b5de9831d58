#include "apps/sinks/login.h"

#include "util/file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct login login_or(struct login own, const struct login *shared)
{
    if (own.password == NULL && own.password_file == NULL) {
        own.password = shared->password;
        own.password_file = shared->password_file;
    }
    if (own.certificate_file == NULL && own.key_file == NULL) {
        own.certificate_file = shared->certificate_file;
        own.key_file = shared->key_file;
    }
    own.ca_file = own.ca_file != NULL ? own.ca_file : shared->ca_file;
    own.client_id = own.client_id != NULL ? own.client_id : shared->client_id;
    return own;
}

static bool read_password(const struct login *login, char password[PASSWORD_SIZE],
                          struct error *error)
{
    struct error cause;
    if (login->password_file == NULL) {
        return login->password == NULL ||
               snprintf(password, PASSWORD_SIZE, "%s", login->password) < PASSWORD_SIZE ||
               fail(error, "the password is too long");
    }
    if (!text_file_read(login->password_file, password, PASSWORD_SIZE, &cause)) {
        return fail(error, "the password file: %s", cause.text);
    }
    password[strcspn(password, "\r\n")] = '\0';
    return true;
}

static bool check_file(const char *what, const char *path, const char *tls_scheme,
                       struct error *error)
{
    if (path != NULL && tls_scheme != NULL) {
        return fail(error, "a %s is for TLS, so the URL must start with %s", what, tls_scheme);
    }
    return path == NULL || access(path, R_OK) == 0 ||
           fail(error, "cannot read the %s %s: %s", what, path, strerror(errno));
}

bool login_prepare(const struct login *login, const char *tls_scheme, char password[PASSWORD_SIZE],
                   struct error *error)
{
    if ((login->certificate_file == NULL) != (login->key_file == NULL)) {
        return fail(error, "a certificate and its key go together");
    }
    return read_password(login, password, error) &&
           check_file("CA file", login->ca_file, tls_scheme, error) &&
           check_file("certificate", login->certificate_file, tls_scheme, error) &&
           check_file("key", login->key_file, tls_scheme, error);
}
