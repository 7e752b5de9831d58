/* How the records of a format lie in a file. A member that does not apply is NULL. */
#pragma once

#include "util/buffer.h"

#include <stdbool.h>

struct layout {
    const char *head; /* starts the file */

    /* A log: records follow one another. */
    const char *line_end;
    bool is_table; /* of CSV, whose head names the columns */

    /* A document: the tail closes it, and moves on with each record. */
    const char *tail;
    const char *separator;  /* goes before each record but the first */
    const char *record_end; /* ends each record, and occurs nowhere else */

    /* On a socket, each message goes by itself, without the newline after this. */
    const char *message_end;

    /* For a server that wants to know its clients: one message that starts each TCP connection, and
     * is repeated while there is nothing else to send. */
    void (*write_greeting)(struct buffer *buffer, const char *station_name);
};
