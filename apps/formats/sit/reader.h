/* Finds beacon messages and hex IDs in pasted SIT alerts (A.002 Table A-1) and TOA/FOA XML.
 *
 * The reader is a filter over lines of text. Lines that belong to no alert come out unchanged and
 * in order, so all input can go through it. The words around an alert, such as mail headers and a
 * signature, come out as asides; to that end a line of words is held until it is clear whether an
 * alert follows. A line that looks like hex is never held. */
#pragma once

#include "decoder/decode.h"
#include "util/geo.h"

#include <stddef.h>

enum sit_finding_kind {
    SIT_FINDING_LINE,   /* `text` is a line that is no part of an alert */
    SIT_FINDING_ASIDE,  /* `text` is a line of the words around an alert */
    SIT_FINDING_BEACON, /* `text` is 15, 23, 30, 36 or 51 upper-case hex digits */
    SIT_FINDING_NOTE,   /* `text` says why a sound alert names no beacon */
    SIT_FINDING_ERROR,  /* `text` says what is wrong with an alert, and what to do */
};

/* The strings last until the callback returns. */
struct sit_finding {
    enum sit_finding_kind kind;
    const char *text;
    size_t length; /* of `text`, which in a LINE may hold any byte */
    size_t line;   /* the number that came with the line in question */
    /* For a BEACON, NULL or a reason to distrust it that the hex itself does not show. */
    const char *caution;
    struct doubts doubts;          /* for a BEACON, what the alert says of its hex */
    struct named_places positions; /* for a BEACON, where the satellites placed it */
};

typedef void sit_finding_callback(const struct sit_finding *finding, void *context);

struct sit_reader;

/* Returns NULL when out of memory. */
struct sit_reader *sit_reader_create(sit_finding_callback *callback, void *context);

/* Takes one line of UTF-8 without its line end. Blank lines may be left out. */
void sit_reader_execute(struct sit_reader *reader, const char *text, size_t length, size_t line);

/* Gives up the held lines. Call it when the input pauses, so that a typing error is answered, and
 * before reporting on a line that bypasses the reader. An unfinished alert stays open. */
void sit_reader_release(struct sit_reader *reader);

/* Ends the input: reads an alert that lacks its last line, and starts afresh. */
void sit_reader_finish(struct sit_reader *reader);

void sit_reader_destroy(struct sit_reader *reader);
