#include "util/text_line.h"

#include "util/number.h"

#include <math.h>
#include <string.h>

bool text_line_next(const char **cursor, struct text_line *line)
{
    *line = (struct text_line){*cursor, strcspn(*cursor, "\r\n")};
    *cursor += line->length;
    *cursor += **cursor == '\r';
    *cursor += **cursor == '\n';
    return *cursor != line->text;
}

double text_line_number(struct text_line line, size_t first, size_t last)
{
    char text[NUMBER_MAX_BYTES];
    size_t length = 0;
    for (size_t i = first - 1; i < last && i < line.length && length + 1 < sizeof text; i++) {
        const char character = line.text[i];
        if (character != ' ') {
            text[length++] = (char)(character == 'D' || character == 'd' ? 'E' : character);
        }
    }
    text[length] = '\0';
    double value = NAN;
    return parse_number(text, &value) ? value : NAN;
}
