/* A settings file: one `key = value` a line. docs/settings.md has the syntax. */
#include "apps/options/options.h"

#include <ctype.h>
#include <string.h>

#define BLANKS " \t"

/* Undoes what word processors and web pages do to a line. */
static void make_plain(char *line)
{
    static const char *const swaps[][2] = {
        {"\u00A0", " "}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u2018", "'"}, {"\u2019", "'"},
    };
    for (size_t i = 0; i < sizeof swaps / sizeof swaps[0]; i++) {
        const size_t length = strlen(swaps[i][0]);
        for (char *at = line; (at = strstr(at, swaps[i][0])) != NULL;) {
            *at = *swaps[i][1];
            memmove(at + 1, at + length, strlen(at + length) + 1);
        }
    }
}

static bool only_comment(const char *text)
{
    text += strspn(text, BLANKS);
    return *text == '\0' || *text == '#';
}

/* Drops the comment, and quotes that enclose the whole value. Other quotes stay, for the shell
 * that runs a command, and a # between them starts no comment. */
static char *clean_value(char *value)
{
    char quote = '\0';
    char *end = value;
    for (; *end != '\0'; end++) {
        if (quote == '\0' && *end == '#' && end > value && isblank((unsigned char)end[-1])) {
            break;
        }
        if (*end == quote) {
            quote = '\0';
        } else if (quote == '\0' && (*end == '"' || *end == '\'') &&
                   strchr(end + 1, *end) != NULL) {
            quote = *end;
        }
    }
    while (end > value && isblank((unsigned char)end[-1])) {
        end--;
    }
    *end = '\0';
    if ((*value == '"' || *value == '\'') && strchr(value + 1, *value) == end - 1) {
        end[-1] = '\0';
        return value + 1;
    }
    return value;
}

static void split_line(char *line, struct setting *setting)
{
    char *key = line + strspn(line, "-");
    char *key_end = key + strcspn(key, BLANKS "=:");
    char *value = key_end + strspn(key_end, BLANKS);
    if (only_comment(value)) {
        setting->value = NULL;
    } else {
        value += *value == '=' || *value == ':';
        const bool commented_out = isblank((unsigned char)*value) && only_comment(value);
        setting->value = commented_out ? "" : clean_value(value + strspn(value, BLANKS));
    }
    *key_end = '\0';
    for (char *c = key; c < key_end; c++) {
        *c = (char)(*c == '_' ? '-' : tolower((unsigned char)*c));
    }
    setting->key = key;
}

static void take_heading(char *line, struct setting *setting)
{
    setting->key = clean_value(line);
    setting->value = NULL;
}

bool settings_next(char **cursor, struct setting *setting)
{
    for (char *line; (line = strsep(cursor, "\n")) != NULL;) {
        setting->line++;
        make_plain(line);
        line += strspn(line, BLANKS);
        if (!only_comment(line) && *line != ';') {
            (*line == '[' ? take_heading : split_line)(line, setting);
            return true;
        }
    }
    return false;
}
