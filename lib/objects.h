/* What the library's files share. */
#pragma once

#include "decoder/message.h"

struct rx406_message {
    struct message decoded;
};

/* Tells the caller why, if they asked, and returns NULL. */
static inline void *refuse(const char **error, const char *why)
{
    if (error != NULL) {
        *error = why;
    }
    return NULL;
}

/* For a result that the caller may not want. */
static inline void store(double *wanted, double value)
{
    if (wanted != NULL) {
        *wanted = value;
    }
}
