/* The certificate and the private key with which the page is served over TLS. */
#include "apps/web/site.h"

#include "util/directory.h"
#include "util/utc.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <microhttpd.h>
#include <stdio.h>
#include <string.h>

static bool read_pem(const char *option, const char *path, char *text, struct error *error)
{
    FILE *file = fopen(expand_home(path).text, "re");
    const size_t size = file != NULL ? fread(text, 1, MAX_PEM_BYTES + 1, file) : 0;
    const bool was_read = (file != NULL && !ferror(file)) ||
                          fail(error, "%s: cannot read %s: %s", option, path, strerror(errno));
    if (file != NULL) {
        fclose(file);
    }
    return was_read && (size <= MAX_PEM_BYTES || fail(error, "%s: %s is over the limit of %d bytes",
                                                      option, path, MAX_PEM_BYTES));
}

static gnutls_datum_t datum_of(const char *text)
{
    return (gnutls_datum_t){.data = (unsigned char *)text, .size = (unsigned)strlen(text)};
}

/* The page is served all the same, since a browser can be told to accept it. */
static void warn_if_expired(const gnutls_datum_t *pem, const char *path)
{
    gnutls_x509_crt_t certificate = NULL;
    if (gnutls_x509_crt_init(&certificate) == 0) {
        if (gnutls_x509_crt_import(certificate, pem, GNUTLS_X509_FMT_PEM) == 0 &&
            (double)gnutls_x509_crt_get_expiration_time(certificate) < utc_now()) {
            notice("--web-cert: %s has expired, and browsers will warn of that", path);
        }
        gnutls_x509_crt_deinit(certificate);
    }
}

/* libmicrohttpd does the same, but does not say what is wrong. */
static bool check(const struct credentials *credentials, const char *certificate_path,
                  const char *key_path, struct error *error)
{
    if (strstr(credentials->certificate, "BEGIN CERTIFICATE-") == NULL) {
        return fail(error, "--web-cert: %s holds no certificate in PEM form", certificate_path);
    }
    if (strstr(credentials->key, "PRIVATE KEY-") == NULL) {
        return fail(error, "%s holds no private key in PEM form; name one with --web-key",
                    key_path);
    }
    if (strstr(credentials->key, "ENCRYPTED") != NULL) {
        return fail(error, "the key in %s has a passphrase; remove it with openssl pkey", key_path);
    }
    gnutls_certificate_credentials_t pair = NULL;
    if (gnutls_certificate_allocate_credentials(&pair) < 0) {
        return fail(error, "out of memory");
    }
    const gnutls_datum_t certificate = datum_of(credentials->certificate);
    const gnutls_datum_t key = datum_of(credentials->key);
    const int result =
        gnutls_certificate_set_x509_key_mem(pair, &certificate, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(pair);
    if (result < 0) {
        return fail(error, "cannot use the certificate %s with the key %s: %s", certificate_path,
                    key_path, gnutls_strerror(result));
    }
    warn_if_expired(&certificate, certificate_path);
    return true;
}

bool credentials_read(struct credentials *credentials, const char *certificate_path,
                      const char *key_path, struct error *error)
{
    if (MHD_is_feature_supported(MHD_FEATURE_TLS) != MHD_YES) {
        return fail(error, "--web-cert: this system's libmicrohttpd was built without TLS");
    }
    key_path = key_path != NULL ? key_path : certificate_path;
    return read_pem("--web-cert", certificate_path, credentials->certificate, error) &&
           read_pem("--web-key", key_path, credentials->key, error) &&
           check(credentials, certificate_path, key_path, error);
}
