/* What one pasted line is, judged on its own. */
#include "apps/formats/sit/paste.h"

#include <ctype.h>
#include <string.h>

enum {
    FEWEST_HEX_DIGITS = 12, /* more than the 11 that end a 23 Hex ID wrapped at its space */
    MOST_SLIPS = 2,
    FEWEST_DECIMAL_DIGITS = 15, /* with no letter, fewer are likelier a telephone number */
};

/* What mail programs and word processors put in place of spaces and hyphens, and what a saved
 * mail holds in quoted-printable or HTML. */
static const struct {
    const char *text;
    char plain;
} look_alikes[] = {
    {"\u00A0", ' '}, {"\u2007", ' '}, {"\u2009", ' '}, {"\u200B", ' '},
    {"\u202F", ' '}, {"\uFEFF", ' '}, {"\u2010", '-'}, {"\u2011", '-'},
    {"\u2013", '-'}, {"\u2014", '-'}, {"=20", ' '},    {"=09", ' '},
    {"=0D", ' '},    {"=C2=A0", ' '}, {"&nbsp;", ' '}, {"<br>", ' '},
};

/* Returns the plain form of the character at `*at`, and moves on. */
static char next_character(const char *text, size_t length, size_t *at)
{
    const unsigned char byte = (unsigned char)text[*at];
    const bool plain = byte < 0x80 && byte != '=' && byte != '&' && byte != '<';
    for (size_t i = 0; !plain && i < sizeof look_alikes / sizeof *look_alikes; i++) {
        const size_t size = strlen(look_alikes[i].text);
        if (size <= length - *at && memcmp(text + *at, look_alikes[i].text, size) == 0) {
            *at += size;
            return look_alikes[i].plain;
        }
    }
    ++*at;
    if (byte >= 0x80) {
        return '?';
    }
    return (char)(isgraph(byte) ? toupper(byte) : ' ');
}

size_t paste_line_tidy(char *tidy, size_t size, const char *text, size_t length)
{
    size_t count = 0;
    bool space = false;
    for (size_t at = 0; at < length;) {
        const char c = next_character(text, length, &at);
        if (c == ' ') {
            space = count > 0;
        } else if (count > 0 || strchr(">|\"", c) == NULL) {
            if (count + space + 1 >= size) {
                tidy[count] = '\0';
                return size;
            }
            if (space) {
                tidy[count++] = ' ';
            }
            tidy[count++] = c;
            space = false;
        }
    }
    tidy[count] = '\0';
    return count;
}

/* Whether the line starts with the pattern, spaces aside. There, 'n' is a digit. */
static bool starts_with(const char *line, const char *pattern)
{
    for (; *pattern != '\0'; pattern++, line++) {
        line += *line == ' ';
        if (*pattern == 'n' ? !isdigit((unsigned char)*line) : *line != *pattern) {
            return false;
        }
    }
    return true;
}

enum paste_start paste_line_start(const char *line)
{
    if (starts_with(line, "/nnnnnnnnnn/nnn")) {
        return PASTE_START_HEADER;
    }
    if (starts_with(line, "/nnn/nnnn/") && !starts_with(line, "/185/")) {
        return PASTE_START_FIELDS;
    }
    if (strstr(line, "<TOA_FOA_") != NULL) {
        return PASTE_START_XML;
    }
    const char *words = line + strspn(line, "0123456789.) ");
    const bool is_heading = strstr(words, "COSPAS") != NULL &&
                            (starts_with(line, "1.") || starts_with(words, "DISTRESS") ||
                             starts_with(words, "SHIPSECURITY"));
    if (is_heading) {
        return PASTE_START_HEADING;
    }
    if (starts_with(words, "HEXID")) {
        return words == line ? PASTE_START_HEX_ID : PASTE_START_ITEM;
    }
    return starts_with(words, "MSGNO") || starts_with(line, "11.30-HEX") ? PASTE_START_ITEM
                                                                         : PASTE_START_NONE;
}

bool paste_line_ends_alert(const char *line)
{
    return strstr(line, "END OF MESSAGE") != NULL || strstr(line, "</TOA_FOA_") != NULL ||
           /* A call sign in a SIT 185 could spell these, but not at the start of a line. */
           (line[0] == '/' && (strstr(line, "LASSIT") != NULL || strstr(line, "ENDMSG") != NULL));
}

bool paste_line_is_hex(const char *line)
{
    size_t digits = 0;
    size_t letters = 0;
    size_t slips = 0;
    for (const char *c = line; *c != '\0'; c++) {
        if (isxdigit((unsigned char)*c)) {
            digits++;
            letters += !isdigit((unsigned char)*c);
        } else if (*c != ' ' && !(*c == 'X' && c > line && c[-1] == '0')) {
            slips += *c != '-' && *c != ':';
        }
    }
    const bool has_time_or_label = strchr(line, ':') != NULL && strchr(line, ' ') != NULL;
    return isalnum((unsigned char)line[0]) && !has_time_or_label && slips <= MOST_SLIPS &&
           digits >= (letters > 0 ? FEWEST_HEX_DIGITS : FEWEST_DECIMAL_DIGITS);
}
