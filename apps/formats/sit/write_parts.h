/* What the writers of each format share. */
#pragma once

#include "apps/formats/sit/conventions.h"
#include "decoder/message.h"
#include "util/buffer.h"

enum { PARAGRAPH_SIZE = 256 };

/* The parts of a SIT 185 that tell what the beacon itself says. */
void write_country(struct buffer *out, const struct message *message);    /* item 5 */
void write_user_class(struct buffer *out, const struct message *message); /* item 6 */
void write_encoded_information(struct buffer *out, const struct message *message,
                               double heard_s); /* item 14 */

/* Writes a paragraph in A.002's characters, wrapped to its line length. With `item` 0 it is
 * indented under the item before. */
void write_paragraph(struct buffer *out, unsigned item, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline const char *or_else(const char *text, const char *otherwise)
{
    return text != NULL ? text : otherwise;
}

/* Puts any UTF-8 into A.002's characters (section 4.2), as far as there is room. */
void make_plain(char *plain, size_t size, const char *text);

/* MF 14 and 67, "yy ddd hhmm ss.nn"; with no decimals, MF 3. An unknown time is all zeros. */
void write_day_time(struct buffer *out, double utc_s, int decimals);

/* MF 48, "17 Apr 07 1627 UTC" for a paragraph, with seconds for an SGB. An unknown time is NIL. */
struct sit_date {
    char text[64];
};
struct sit_date format_date(double utc_s, enum generation generation);

/* MF 23, or MF 77 with the sync bits; for an SGB, MF 90. */
void format_message(char hex[MESSAGE_HEX_SIZE], const struct message *message, bool with_sync);

char bch_indicator(const struct message *message); /* MF 91 */
unsigned long message_number(unsigned long count); /* MF 1 and 46 */
