/* The certificate and the private key with which the page is served over TLS. */
#pragma once

#include "util/error.h"

enum { MAX_PEM_BYTES = 65536 }; /* a chain of certificates has a few thousand */

/* PEM text. Start from zeros, which stand for a page without TLS. */
struct credentials {
    char certificate[MAX_PEM_BYTES + 1];
    char key[MAX_PEM_BYTES + 1];
};

/* Reads both and checks that they go together. Without `key_path`, the certificate's file must hold
 * the key too. */
bool credentials_read(struct credentials *credentials, const char *certificate_path,
                      const char *key_path, struct error *error);
