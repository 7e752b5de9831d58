/* The lines of a text that is all in memory, and their fixed columns. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct text_line {
    const char *text;
    size_t length; /* without its end */
};

/* Takes the next line from `*cursor`. False at the NUL. */
bool text_line_next(const char **cursor, struct text_line *line);

/* The number in some columns, which count from 1. NAN if they hold anything else, or nothing. */
double text_line_number(struct text_line line, size_t first, size_t last);
