#include "apps/options/options.h"

#include "util/buffer.h"
#include "util/endpoint.h"
#include "util/file.h"
#include "util/utf8.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 28, HELP_WIDTH = 80 };

static const struct option_spec general_specs[] = {
    {"config", "FILE", "read options from FILE, one 'name = value' a line; the command line wins",
     option_text, OPTION_FIELD(struct command_line, settings_path)},
    {"help", NULL, "print this text", option_flag, OPTION_FIELD(struct command_line, wants_help),
     .letter = 'h'},
    {0},
};

struct match {
    const struct option_spec *spec; /* NULL when there is none */
    void *field;
    size_t index; /* among all of the command's options */
};

/* By the first `length` characters of `name`, or by `letter` when that is not NUL. */
static struct match find_option(const struct command_line *line, const char *name, size_t length,
                                char letter)
{
    size_t index = 0;
    for (size_t i = 0; i < line->group_count; i++) {
        const struct option_group *group = &line->groups[i];
        for (const struct option_spec *spec = group->specs;
             spec->name != NULL && index < MAX_OPTIONS; spec++, index++) {
            const bool named =
                strlen(spec->name) == length && memcmp(spec->name, name, length) == 0;
            if (letter != '\0' ? spec->letter == letter : named) {
                char *values = spec->follows ? line->led : group->values;
                return (struct match){spec, values != NULL ? values + spec->offset : NULL, index};
            }
        }
    }
    return (struct match){0};
}

void options_add(struct command_line *line, const char *title, const struct option_spec *specs,
                 void *values)
{
    assert(line->group_count < MAX_OPTION_GROUPS);
    line->groups[line->group_count++] = (struct option_group){title, specs, values};
}

bool options_have(const struct command_line *line, const char *name)
{
    return find_option(line, name, strlen(name), '\0').spec != NULL;
}

bool options_were_typed(const struct command_line *line, const char *name)
{
    const struct match match = find_option(line, name, strlen(name), '\0');
    return match.spec != NULL && line->typed[match.index] != NULL;
}

static const char *value_or_yes(const char *value)
{
    return value != NULL ? value : "yes";
}

/* False if the value displaces another. */
static bool note_given(const char *given[MAX_OPTIONS], struct match match, const char *value)
{
    const char *before = given[match.index];
    given[match.index] = value_or_yes(value);
    return before == NULL || match.spec->repeats || match.spec->follows ||
           strcmp(before, given[match.index]) == 0;
}

/* `value` is NULL when none was given. The error starts with the option's bare name. */
static bool apply(struct command_line *line, struct match match, const char *value,
                  struct error *error)
{
    const struct option_spec *spec = match.spec;
    if (value == NULL && spec->value_name != NULL) {
        return fail(error, "%s needs a value (%s)", spec->name, spec->value_name);
    }
    if (match.field == NULL) {
        return fail(error, "%s must follow the route that it is about", spec->name);
    }
    const char *text = value_or_yes(value);
    struct error cause = {""};
    if ((spec->check != NULL && !spec->check(text, &cause)) ||
        !spec->parse(spec, text, match.field, &cause)) {
        return fail(error, "%s '%s': %s", spec->name,
                    spec->secret || spec->is_private ? "..." : quote_without_password(text).text,
                    cause.text);
    }
    line->led = spec->leads != NULL ? spec->leads(match.field) : line->led;
    return true;
}

/* The list of processes shows argv as it is now. Returns a copy, or NULL if there is no room. */
static char *withdraw(struct command_line *line, char *value)
{
    const size_t size = strlen(value) + 1;
    char *copy = NULL;
    if (size <= sizeof line->private_values - line->private_length) {
        copy = memcpy(line->private_values + line->private_length, value, size);
        line->private_length += size;
    }
    memset(value, '*', size - 1);
    return copy;
}

/* Takes argv[*index], and the argument after it if that is the value. */
static bool take_option(struct command_line *line, int argc, char **argv, int *index,
                        struct error *error)
{
    char *argument = argv[*index];
    const size_t length = strcspn(argument, "=");
    struct match match = {0};
    if (argument[1] == '-') {
        match = find_option(line, argument + 2, length - 2, '\0');
    } else if (length == 2) {
        match = find_option(line, "", 0, argument[1]);
    }
    if (match.spec == NULL) {
        return fail(error, "unknown option '%.*s'", (int)strcspn(argument, "=: "), argument);
    }
    if (match.spec->secret) {
        return fail(error, "other users can read a command line, so put %s in the settings file",
                    match.spec->name);
    }
    char *value = argument[length] == '=' ? argument + length + 1 : NULL;
    if (value == NULL && match.spec->value_name != NULL && *index + 1 < argc) {
        value = argv[++*index];
    }
    if (value != NULL && match.spec->is_private && (value = withdraw(line, value)) == NULL) {
        return fail(error, "--%s is too long", match.spec->name);
    }
    struct error cause;
    return (apply(line, match, value, &cause) || fail(error, "--%s", cause.text)) &&
           (note_given(line->typed, match, value) ||
            fail(error, "--%s is given twice, and takes only one value", match.spec->name));
}

static bool take_arguments(struct command_line *line, int argc, char **argv, struct error *error)
{
    bool options_ended = false;
    line->operands = argv + 1;
    line->operand_count = 0;
    for (int i = 1; i < argc; i++) {
        if (options_ended || argv[i][0] != '-' || argv[i][1] == '\0') {
            if (!line->takes_operands) {
                return fail(error, "unexpected argument '%s'",
                            quote_without_password(argv[i]).text);
            }
            line->operands[line->operand_count++] = argv[i];
        } else if (strcmp(argv[i], "--") == 0) {
            options_ended = true;
        } else if (!take_option(line, argc, argv, &i, error)) {
            return false;
        }
    }
    return true;
}

static bool is_utf8(const char *text)
{
    while (*text != '\0') {
        if (utf8_next(&text) == UTF8_REPLACEMENT) {
            return false;
        }
    }
    return true;
}

bool options_set(struct command_line *line, const struct setting *setting, struct error *error)
{
    const struct match match = find_option(line, setting->key, strlen(setting->key), '\0');
    if (match.spec == NULL) {
        return fail(error, "unknown key '%.80s'", setting->key);
    }
    if (strcmp(setting->key, "config") == 0) {
        return fail(error, "one settings file cannot name another");
    }
    if (setting->value != NULL && !is_utf8(setting->value)) {
        return fail(error, "the value is not UTF-8; save the file as UTF-8");
    }
    const bool is_displaced =
        match.spec->follows ? line->is_leader_displaced : line->typed[match.index] != NULL;
    line->is_leader_displaced =
        match.spec->leads != NULL ? is_displaced : line->is_leader_displaced;
    if (is_displaced) {
        return true;
    }
    if (!apply(line, match, setting->value, error)) {
        return false;
    }
    if (note_given(line->set, match, setting->value)) {
        return true;
    }
    if (line->must_start) {
        notice("--config: %s is given twice, and takes only one value; line %u is used",
               setting->key, setting->line);
    }
    return line->must_start ||
           fail(error, "%s is given twice, and takes only one value", setting->key);
}

static bool take_settings(struct command_line *line, const char *path, struct error *error)
{
    char *cursor = line->settings;
    struct setting setting = {0};
    struct buffer unused = {0};
    struct error cause;
    bool understood = true;
    line->led = NULL;
    while (understood && settings_next(&cursor, &setting)) {
        if (!options_have(line, setting.key) && line->is_shared_key != NULL &&
            line->is_shared_key(setting.key)) {
            buffer_printf(&unused, "%s%s", unused.length > 0 ? ", " : "", setting.key);
        } else {
            understood = options_set(line, &setting, &cause);
        }
    }
    if (understood && unused.length > 0) {
        notice("%s: passing over what this command has no use for: %s", path, buffer_text(&unused));
    }
    buffer_free(&unused);
    return understood || fail(error, "%s, line %u: %s", path, setting.line, cause.text);
}

static void write_help(struct buffer *text, const struct option_spec *spec)
{
    size_t start = text->length;
    buffer_printf(text, spec->letter != '\0' ? "  -%c, " : "  ", spec->letter);
    buffer_printf(text, spec->value_name != NULL ? "--%s %s" : "--%s", spec->name,
                  spec->value_name);
    if (text->length - start > HELP_COLUMN - 2) {
        buffer_putc(text, '\n');
        start = text->length;
    }
    buffer_fold(text, text->length - start, spec->help,
                (struct folding){HELP_COLUMN, HELP_WIDTH, "\n"});
}

static void print_help(const struct command_line *line)
{
    struct buffer text = {0};
    buffer_printf(&text, "Usage: rx406 %s\n%s\n", line->usage, line->summary);
    for (size_t i = 0; i < line->group_count; i++) {
        buffer_printf(&text, "\n%s:\n", line->groups[i].title);
        for (const struct option_spec *spec = line->groups[i].specs; spec->name != NULL; spec++) {
            if (!spec->secret) {
                write_help(&text, spec);
            }
        }
    }
    if (line->footer != NULL) {
        buffer_printf(&text, "\n%s\n", line->footer);
    }
    print_text(&text);
}

bool options_parse(struct command_line *line, int argc, char **argv)
{
    options_add(line, "General", general_specs, line);
    struct error error;

    bool understood = take_arguments(line, argc, argv, &error);
    if (line->wants_help) {
        print_help(line);
        line->status = EXIT_OK;
        return false;
    }
    if (understood && line->settings_path != NULL) {
        if (!text_file_read(line->settings_path, line->settings, sizeof line->settings, &error)) {
            notice("--config: %s", error.text);
            line->status = EXIT_FAILED;
            return false;
        }
        understood = take_settings(line, line->settings_path, &error);
    }
    line->status = understood ? EXIT_OK : usage_error(argv[0], "%s", error.text);
    return understood;
}

enum exit_status usage_error(const char *command, const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.text, sizeof error.text, format, arguments);
    va_end(arguments);
    notice("%s; see 'rx406 %s --help'", error.text, command);
    return EXIT_USAGE;
}
