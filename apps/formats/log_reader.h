/* Reads a JSON log back, so that it can be written in any other format. */
#pragma once

#include "apps/tracker/record.h"
#include "util/error.h"

/* No record is longer. */
enum { LOG_MAX_LINE_BYTES = 64 * 1024 };

/* The caller sets the callback and zeroes the rest. Nothing needs freeing. */
struct log_reader {
    record_callback *on_record;
    void *context;
    uint64_t log_number; /* stands for the station of a record that has no name and no place */

    /* The last burst, which the alerts that follow it repeat. */
    char hex[MESSAGE_HEX_SIZE];
    double utc_s;
    double offset_s;
};

/* Whether a line of input is meant as a record, sound or torn, rather than as hex. */
bool log_reader_claims(const char *text, size_t length);

/* Passes the line's record on. An alert comes out only as its frame, from which a tracker makes it
 * again. `text` need not end in a NUL. */
bool log_reader_execute(struct log_reader *reader, const char *text, size_t length,
                        struct error *error);
