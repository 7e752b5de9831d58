#include "apps/options/option_help.h"

#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 28, HELP_WIDTH = 80 };

static void print_wrapped(const char *text, int column)
{
    if (column > HELP_COLUMN - 2) {
        putchar('\n');
        column = 0;
    }
    while (*text != '\0') {
        const int length = (int)strcspn(text, " ");
        if (column > HELP_COLUMN && column + 1 + length > HELP_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length;
        text += strspn(text, " ");
    }
    putchar('\n');
}

static void print_group(const struct option_group *group)
{
    printf("\n%s:\n", group->title);
    for (const struct option_spec *spec = group->specs; spec->name != NULL; spec++) {
        if (spec->secret) {
            continue;
        }
        int column = spec->letter != '\0' ? printf("  -%c, ", spec->letter) : printf("  ");
        column += printf("--%s", spec->name);
        if (spec->value_name != NULL) {
            column += printf(" %s", spec->value_name);
        }
        print_wrapped(spec->help, column);
    }
}

void option_help_print(const struct command_line *line)
{
    printf("Usage: rx406 %s\n%s\n", line->usage, line->summary);
    for (size_t i = 0; i < line->group_count; i++) {
        print_group(&line->groups[i]);
    }
    if (line->footer != NULL) {
        printf("\n%s\n", line->footer);
    }
}
