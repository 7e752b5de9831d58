/* A.002's rules on characters, lines and times: section 4 and Table B.1. */
#include "apps/formats/sit/write_parts.h"

#include "decoder/bits.h"
#include "util/utc.h"
#include "util/utf8.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LINE_LENGTH = 69, INDENT = 4 };

/* U+00C0 to U+017F without their accents, 32 to a line. */
static const char unaccented[] = "AAAAAAACEEEEIIIIDNOOOOOXOUUUUYTS"
                                 "AAAAAAACEEEEIIIIDNOOOOO/OUUUUYTY"
                                 "AAAAAACCCCCCCCDDDDEEEEEEEEEEGGGG"
                                 "GGGGHHHHIIIIIIIIIIIIJJKKKLLLLLLL"
                                 "LLLNNNNNNNNNOOOOOOOORRRRRRSSSSSS"
                                 "SSTTTTTTUUUUUUUUUUUUWWYYYZZZZZZS";
enum { FIRST_ACCENTED = 0xC0 };

static char plain_character(uint32_t code)
{
    if (code <= ' ' || code == 0xA0) {
        return ' ';
    }
    if (code < 0x80) {
        const int ascii = (int)code;
        return (char)(isalnum(ascii) || strchr("-?:().,'=/+", ascii) != NULL ? toupper(ascii)
                                                                             : '?');
    }
    const bool accented = code >= FIRST_ACCENTED && code - FIRST_ACCENTED < sizeof unaccented - 1;
    return (char)(accented ? unaccented[code - FIRST_ACCENTED] : '?');
}

void make_plain(char *plain, size_t size, const char *text)
{
    size_t length = 0;
    while (*text != '\0') {
        const uint32_t code = utf8_next(&text);
        const char character[] = {plain_character(code), '\0'};
        const char *words = code == '@'   ? "(AT)"
                            : code == '%' ? "PERCENT"
                            : code == '_' ? "(UNDERSCORE)"
                                          : character;
        for (; *words != '\0' && length + 1 < size; words++) {
            plain[length++] = *words;
        }
    }
    plain[length] = '\0';
}

void write_paragraph(struct buffer *out, unsigned item, const char *format, ...)
{
    char text[PARAGRAPH_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char plain[sizeof text + 1];
    make_plain(plain, sizeof plain, text);
    const size_t start = out->length;
    if (item != 0) {
        buffer_printf(out, "%u.  ", item);
    }
    buffer_fold(out, out->length - start, plain, (struct folding){INDENT, LINE_LENGTH, "\r\n"});
}

/* Times are cut, not rounded, so that none lies in the future. */
void write_day_time(struct buffer *out, double utc_s, int decimals)
{
    struct tm date;
    const bool known = utc_to_date(floor(utc_s), &date, &(int){0});
    if (!known) {
        date = (struct tm){.tm_yday = -1};
    }
    buffer_printf(out, "%02d %03d %02d%02d", date.tm_year % 100, date.tm_yday + 1, date.tm_hour,
                  date.tm_min);
    if (decimals > 0) {
        /* A double holds today's time to a quarter of a microsecond. */
        const double microseconds = known ? fmin(round((utc_s - floor(utc_s)) * 1e6), 999999) : 0;
        char fraction[32];
        snprintf(fraction, sizeof fraction, "%06d000", (int)microseconds);
        buffer_printf(out, " %02d.%.*s", date.tm_sec, decimals, fraction);
    }
}

struct sit_date format_date(double utc_s, enum generation generation)
{
    struct sit_date written = {"NIL"};
    struct tm date;
    if (utc_to_date(floor(utc_s), &date, &(int){0})) {
        char day[8];
        char clock[8];
        strftime(day, sizeof day, "%d %b", &date);
        strftime(clock, sizeof clock, generation == GENERATION_SGB ? "%H%M%S" : "%H%M", &date);
        snprintf(written.text, sizeof written.text, "%s %02d %s UTC", day, date.tm_year % 100,
                 clock);
    }
    return written;
}

void format_message(char hex[MESSAGE_HEX_SIZE], const struct message *message, bool with_sync)
{
    if (message->generation == GENERATION_SGB) {
        memcpy(hex, message->hex, SIT_SGB_DIGITS);
        hex[SIT_SGB_DIGITS] = '\0';
        return;
    }
    uint8_t bits[FGB_LONG_BITS + 1];
    memcpy(bits, message->bits, sizeof bits);
    for (unsigned i = 1; i <= FGB_SYNC_BITS; i++) {
        bits[i] = fgb_sync_bit(message->mode, i);
    }
    /* Unverified bits give way to ones, so that nobody corrects them into a wrong position. A
     * short message is filled with zeros, or with ones if its last six bits are unverified. */
    if (!message->is_long || !message->complete) {
        memset(bits + FGB_SHORT_BITS + 1, message->is_long || message->tail_unverified,
               FGB_LONG_BITS - FGB_SHORT_BITS);
    }
    bits_to_hex(bits, with_sync ? 1 : FGB_FIELD1_FIRST, FGB_LONG_BITS, hex);
}

char bch_indicator(const struct message *message)
{
    /* Soft decisions can correct more bits than the field can count. */
    const unsigned most = message->generation == GENERATION_SGB ? 6 : 3;
    const unsigned count = message->corrected_bits < most ? message->corrected_bits : most;
    return (char)(message->bch_failed ? 'N' : '0' + count);
}

unsigned long message_number(unsigned long count)
{
    return count == 0 ? 1 : (count - 1) % SIT_MAX_NUMBER + 1;
}
