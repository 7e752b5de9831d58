#include "apps/bench/hex_scan.h"

#include "decoder/decode.h"
#include "decoder/view/hex_text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define HEX_DIGITS "0123456789ABCDEFabcdef"

enum { WIDEST_SEPARATOR = 2, SYNC_DIGITS = FGB_SYNC_BITS / 4 };

/* Runs of digits that only a separator parts, as in a dump of bytes. */
struct groups {
    char digits[HEX_MAX_DIGITS + 1];
    const char *ends[HEX_MAX_DIGITS + 1]; /* in the text, by the digits before; NULL inside one */
    size_t even_length;                   /* of those as wide as the first; 0 if they run on */
};

static const char *past_prefix(const char *text)
{
    return strncasecmp(text, "0x", 2) == 0 ? text + 2 : text;
}

/* NULL unless a whole word of digits follows. */
static const char *next_group(const char *end)
{
    const size_t gap = strspn(end, " :,-_");
    const char *next = past_prefix(end + gap);
    const size_t width = strspn(next, HEX_DIGITS);
    return gap > 0 && gap <= WIDEST_SEPARATOR && width > 0 && !isalnum((unsigned char)next[width])
               ? next
               : NULL;
}

static struct groups gather(const char *text)
{
    struct groups groups = {.even_length = 0};
    const size_t first_width = strspn(text, HEX_DIGITS);
    size_t length = 0;
    for (bool is_even = true; text != NULL; text = next_group(text)) {
        const size_t width = strspn(text, HEX_DIGITS);
        is_even &= width == first_width;
        if (length + width > HEX_MAX_DIGITS) {
            groups.even_length = is_even ? 0 : groups.even_length;
            break;
        }
        memcpy(groups.digits + length, text, width);
        length += width;
        groups.ends[length] = text += width;
        groups.even_length = is_even ? length : groups.even_length;
    }
    return groups;
}

/* Its code holds, which chance gives once in two million. */
static bool proves_itself(const char *digits)
{
    struct message message;
    if (!message_from_hex(&message, digits) || message.bch_computed || message.bch_failed) {
        return false;
    }
    return message.corrected_bits == 0 && message.country_code != 0;
}

/* What has no letter is a number or a row of bits, unless it is one digit over and over. */
static bool looks_like_message(const char *digits, bool is_one_run, bool is_even)
{
    const bool has_letter = digits[strspn(digits, "0123456789")] != '\0';
    const bool is_monotonous = digits[strspn(digits, (char[]){digits[0], '\0'})] == '\0';
    const bool has_sync = strncasecmp(digits, FGB_NORMAL_SYNC_HEX, SYNC_DIGITS) == 0 ||
                          strncasecmp(digits, FGB_SELF_TEST_SYNC_HEX, SYNC_DIGITS) == 0;
    const size_t bits = 4 * strlen(digits);
    return (is_one_run && is_monotonous) || ((is_one_run || is_even) && has_letter) ||
           (has_sync && (bits == FGB_SHORT_BITS || bits == FGB_LONG_BITS));
}

/* The longest message that starts here. Returns its end, or NULL. */
static const char *read_at(const char *text, bool continues_dump, struct stated *stated)
{
    struct groups groups = gather(text);
    for (size_t length = HEX_MAX_DIGITS; length > 0; length--) {
        groups.digits[length] = '\0';
        if (groups.ends[length] != NULL && message_hex_length_accepted(length) &&
            (looks_like_message(groups.digits, groups.ends[length] == text + length,
                                !continues_dump && length == groups.even_length) ||
             proves_itself(groups.digits)) &&
            stated_from_hex(stated, groups.digits)) {
            return groups.ends[length];
        }
    }
    return NULL;
}

bool hex_scan_next(const char **cursor, struct stated *stated)
{
    const char *text = *cursor;
    const char *dump_goes_on = NULL;
    while (*(text = past_prefix(text + strcspn(text, HEX_DIGITS))) != '\0') {
        const char *end = read_at(text, text == dump_goes_on, stated);
        if (end != NULL) {
            *cursor = end;
            return true;
        }
        const size_t width = strspn(text, HEX_DIGITS);
        text += width;
        const char *next = next_group(text);
        dump_goes_on = next != NULL && strspn(next, HEX_DIGITS) == width ? next : NULL;
    }
    return false;
}
