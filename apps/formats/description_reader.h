/* What `rx406 encode` reads from a file: records of JSON. docs/encode.md */
#pragma once

#include "decoder/view/description_text.h"

struct described_record {
    struct description description;
    bool is_message;            /* false for a log's other records, which are passed over */
    char hex[MESSAGE_HEX_SIZE]; /* that it was decoded from, or else its ID; may be "" */
};

enum json_status { JSON_READ, JSON_UNFINISHED, JSON_REFUSED };

/* Reads one object. Text that may go on in the next line is JSON_UNFINISHED, with an error too. */
enum json_status description_read_json(struct described_record *record, const char *text,
                                       size_t length, struct error *error);
