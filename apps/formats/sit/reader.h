/* Finds beacon messages and hex IDs in pasted SIT alerts (A.002 Table A-1) and TOA/FOA XML.
 *
 * All input can go through the reader, since lines that belong to no alert go on to a hex finder,
 * unchanged and in order. The words around an alert, such as mail headers and a signature, go there
 * as asides; to that end a line of words is held until it is clear whether an alert follows. A line
 * that looks like hex is never held. */
#pragma once

#include "apps/formats/hex_finder.h"

struct sit_reader;

/* For one text. Returns NULL when out of memory. */
struct sit_reader *sit_reader_create(struct text_listener listener, enum hex_source source);

/* Takes one line of UTF-8. Blank lines may be left out. */
void sit_reader_execute(struct sit_reader *reader, const struct line *line);

/* Gives up the held lines. Call it when the input pauses, so that a typing error is answered, and
 * before reporting on a line that bypasses the reader. An unfinished alert stays open. */
void sit_reader_release(struct sit_reader *reader);

/* Ends the input, which may be in mid-alert, and frees the reader. `*answered` is looked at after
 * the last alert, as for hex_finder_finish. */
void sit_reader_finish(struct sit_reader *reader, const bool *answered);
