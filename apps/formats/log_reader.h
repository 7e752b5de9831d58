/* Reads a JSON log back, so that it can be written in any other format. */
#pragma once

#include "apps/tracker/record.h"
#include "util/error.h"
#include "util/line_reader.h"

/* No record is longer, but for an alert that lists hundreds of stations. */
enum { LOG_MAX_LINE_BYTES = 64 * 1024, LOG_MAX_ALERT_BYTES = 512 * 1024 };

/* As line_reader_create, with those limits. */
struct line_reader *log_lines_create(int descriptor);

/* The caller sets the callback and zeroes the rest. Nothing needs freeing. */
struct log_reader {
    record_callback *on_record;
    void *context;
    uint64_t log_number; /* stands for the station of a record that has no name and no place */

    /* For other people's records: only their hex says what a beacon sent, and what they make of it
     * themselves is not even compared. */
    bool is_wary;

    /* The last burst, which the alerts that follow it repeat. */
    char hex[MESSAGE_HEX_SIZE];
    double utc_s;
    double offset_s;
};

/* Whether a line of input is meant as a record, sound or torn, rather than as hex. */
bool log_reader_claims(const char *text, size_t length);

/* Passes the line's record on. An alert comes out only as its frame, from which a tracker makes it
 * again, and one that no burst brought does not come out. `text` need not end in a NUL. */
bool log_reader_execute(struct log_reader *reader, const char *text, size_t length,
                        struct error *error);
