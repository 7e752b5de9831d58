/* A message for people to read. */
#pragma once

#include "decoder/message.h"
#include "util/buffer.h"
#include "util/geo.h"

/* With no line end: "DISTRESS  EPIRB  Norway (257)  A028130D75C28D0". */
void message_text_headline(struct buffer *buffer, const struct message *message);

/* The lines that go under the headline: identity, position with a map link, the state of the
 * beacon, and any errors and warnings. */
void message_text_details(struct buffer *buffer, const struct message *message);

/* One more line in the style of the details, such as "  Signal     41.2 dB-Hz". */
void message_text_line(struct buffer *buffer, const char *label, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Only the start of such a line. */
void message_text_label(struct buffer *buffer, const char *label);

/* The table of bit range, bits, field and meaning. */
void message_text_table(struct buffer *buffer, const struct message *message);

/* With no line end: "MMSI 257580174, beacon 0". Nothing, if the message has no identity. */
void message_text_identity(struct buffer *buffer, const struct message *message);

/* With no line end: "59.80000 N 10.50000 E", that with its minutes in brackets, and a map's URL. */
void position_text_degrees(struct buffer *buffer, struct place place);
void position_text_both_ways(struct buffer *buffer, struct place place);
void position_text_link(struct buffer *buffer, struct place place);
