/* One line of a table or of prose, cut into words, with what its labels say of each. */
#include "apps/formats/hex_finder.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* A header has no number longer than a year. */
enum { HEADER_MOST_DIGITS = 4 };

bool hex_word_is(const struct hex_word *word, const char *text)
{
    return cell_is((struct cell){word->text, word->length}, text);
}

size_t hex_word_count(const struct hex_word *word, const char *characters)
{
    size_t count = 0;
    for (size_t i = 0; i < word->length; i++) {
        count += strchr(characters, word->text[i]) != NULL;
    }
    return count;
}

static bool is_among(const struct hex_word *word, const char *const *list)
{
    while (*list != NULL && !hex_word_is(word, *list)) {
        list++;
    }
    return *list != NULL;
}

/* What holds for the word after this one, given what held for this one. */
static enum hex_label label_after(const struct hex_word *word, enum hex_label label)
{
    static const char *const beacon[] = {"hex", "hexid", "15hex", "23hex", "uin", NULL};
    static const char *const other[] = {
        "imei",   "imsi",   "iccid",    "meid",     "phone", "telephone", "tel",   "mobile",
        "fax",    "commit", "hash",     "checksum", "md5",   "sha",       "sha1",  "sha256",
        "uuid",   "guid",   "token",    "key",      "mac",   "invoice",   "order", "esmtp",
        "esmtps", "smtp",   "boundary", "source",   NULL};
    static const char *const filler[] = {"id", "no", "nr", "number", "code", "is", "msg", NULL};
    if (is_among(word, beacon)) {
        return HEX_LABEL_BEACON;
    }
    if (is_among(word, other)) {
        return HEX_LABEL_OTHER;
    }
    return is_among(word, filler) ? label : HEX_LABEL_NONE;
}

static bool is_group_gap(const char *gap, size_t length)
{
    return (length == 1 && (*gap == ' ' || *gap == '-' || *gap == '\xA0')) ||
           (length == 2 && memcmp(gap, "\u00A0", 2) == 0);
}

/* One byte, or a whole colour code as copied from a terminal, whose last letter is no word. */
static size_t mark_length(const char *text, size_t length)
{
    if (length < 2 || text[0] != '\x1B' || text[1] != '[') {
        return 1;
    }
    size_t end = 2;
    while (end < length && (isdigit((unsigned char)text[end]) || text[end] == ';')) {
        end++;
    }
    return end < length ? end + 1 : end;
}

bool hex_words_split(struct hex_words *words, const char *text, size_t length)
{
    words->count = 0;
    size_t column = 0;
    size_t last_end = 0;
    bool quoted = false;
    enum hex_label label = HEX_LABEL_NONE;
    for (size_t at = 0; at < length;) {
        if (!isalnum((unsigned char)text[at])) {
            quoted ^= text[at] == '"';
            if (!quoted && text[at] != '\0' && strchr(",;\t|", text[at]) != NULL) {
                column += text[at] == words->separator;
                label = HEX_LABEL_NONE;
            }
            at += mark_length(text + at, length - at);
            continue;
        }
        if (words->count == HEX_MAX_WORDS) {
            return false;
        }
        const bool adjoins = words->count > 0 && is_group_gap(text + last_end, at - last_end);
        at += length - at > 2 && strncasecmp(text + at, "0x", 2) == 0 ? 2 : 0;
        struct hex_word word = {
            .text = text + at, .column = column, .label = label, .adjoins = adjoins};
        for (; at < length && isalnum((unsigned char)text[at]); at++) {
            word.length++;
        }
        if (at < length && text[at] == '@') {
            word.label = HEX_LABEL_OTHER;
        } else if (label == HEX_LABEL_NONE && column < CSV_MAX_CELLS) {
            word.label = words->columns[column];
        }
        label = label_after(&word, label);
        last_end = at;
        words->items[words->count++] = word;
    }
    return true;
}

static char commonest_separator(const char *text, size_t length)
{
    char best = '\0';
    size_t most = 0;
    for (const char *separator = "\t;|,"; *separator != '\0'; separator++) {
        size_t count = 0;
        for (size_t i = 0; i < length; i++) {
            count += text[i] == *separator;
        }
        if (count > most) {
            most = count;
            best = *separator;
        }
    }
    return best;
}

bool hex_words_take_header(struct hex_words *words, const char *text, size_t length)
{
    bool names_hex = false;
    for (size_t i = 0; i < words->count; i++) {
        if (hex_word_count(&words->items[i], "0123456789") > HEADER_MOST_DIGITS) {
            return false;
        }
        names_hex |= label_after(&words->items[i], HEX_LABEL_NONE) == HEX_LABEL_BEACON;
    }
    const char separator = commonest_separator(text, length);
    /* A sentence has a space after its comma. */
    const char *first = memchr(text, separator, length);
    if (!names_hex || separator == '\0' ||
        (separator == ',' && (first + 1 == text + length || first[1] == ' '))) {
        return false;
    }
    words->separator = separator;
    memset(words->columns, 0, sizeof words->columns);
    hex_words_split(words, text, length);
    for (size_t i = 0; i < words->count && words->items[i].column < CSV_MAX_CELLS; i++) {
        enum hex_label *column = &words->columns[words->items[i].column];
        const enum hex_label label = label_after(&words->items[i], HEX_LABEL_NONE);
        *column = *column == HEX_LABEL_BEACON || label == HEX_LABEL_NONE ? *column : label;
    }
    return true;
}
