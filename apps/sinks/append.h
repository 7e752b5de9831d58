/* Adds records to a regular file, so that no crash, power cut or full disk harms earlier ones. */
#pragma once

#include "apps/formats/layout.h"
#include "util/error.h"

#include <stddef.h>
#include <sys/types.h>

struct appender {
    int descriptor; /* readable too, and with O_APPEND unless the layout has a tail */
    const struct layout *layout;
    off_t size;     /* as it was left; a file of any other size is mended first */
    off_t end;      /* of a document's last record */
    size_t columns; /* of a table, as its own head has them */
};

/* Starts an empty file, ends a torn line, or closes a torn document. It refuses a document that
 * another program wrote, with errno set to EINVAL. */
bool appender_mend(struct appender *appender, struct error *error);

/* Writes all of the record or none of it. */
bool appender_add(struct appender *appender, const char *record, size_t length,
                  struct error *error);
