/* Options, from the command line and from a settings file.
 *
 * A table describes some options, and is bound to the struct of the module that they configure:
 *
 *     static const struct option_spec specs[] = {
 *         {"rate", "HZ", "sample rate", option_hz, OPTION_FIELD(struct capture, rate_hz),
 *          .min = 12e3, .max = 10e6},
 *         {"audio", NULL, "the input is audio", option_flag, OPTION_FIELD(struct capture, audio)},
 *         {0},
 *     };
 *
 *     void add_capture_options(struct command_line *line, struct capture *capture)
 *     {
 *         *capture = (struct capture){.rate_hz = NAN};
 *         options_add(line, "Capture", specs, capture);
 *     }
 *
 * A command adds its groups to a struct command_line. --help and --config come with it. */
#pragma once

#include "util/error.h"
#include "util/text_list.h"

#include <stddef.h>
#include <stdint.h>

struct option_spec;

/* Stores `text` in `field`. A failure says what was expected; the caller names the option. */
typedef bool option_parser(const struct option_spec *spec, const char *text, void *field,
                           struct error *error);

typedef bool option_check(const char *text, struct error *error);

struct option_spec {
    const char *name;       /* without the dashes; NULL ends a table */
    const char *value_name; /* for --help; NULL for a flag */
    const char *help;       /* one phrase, with the default; --help wraps it */
    option_parser *parse;
    size_t offset;              /* of the field, in the group's struct */
    double min, max;            /* for numbers; both zero for no limits */
    const char *const *choices; /* for option_choice; ends with NULL */
    option_check *check;        /* may refuse the text before it is parsed; may be NULL */

    /* An option that leads names a thing, which this finds in its field. The options that follow,
     * up to the next that leads, have their fields in that thing. */
    void *(*leads)(void *field);

    char letter;  /* a short form, such as 'o' for -o */
    bool repeats; /* its parser keeps every value. Any other option takes only one */
    bool secret;  /* refused on the command line, which other users can read */
    bool follows;
    bool is_private; /* wiped from the command line once it is read, and never quoted */
};

#define OPTION_FIELD(type, member) .offset = offsetof(type, member)

/* The usual parsers, each with the type of its field. number.h and utc.h show what they read. */
option_parser option_flag;     /* bool; also takes --name=no */
option_parser option_text;     /* const char * */
option_parser option_append;   /* struct text_list, for an option that `repeats` */
option_parser option_choice;   /* an enum or int: the index in `choices` */
option_parser option_set;      /* unsigned: a bit for each of the `max` choices in a list of them */
option_parser option_unsigned; /* unsigned, which needs a `max` */
option_parser option_uint64;   /* uint64_t */
option_parser option_number;   /* double */
option_parser option_frequency; /* double, in Hz; 406.025 with no unit is in MHz */
option_parser option_hz;        /* double */
option_parser option_duration;  /* double, in seconds */
option_parser option_distance;  /* double, in metres */
option_parser option_size;      /* uint64_t, in bytes */
option_parser option_time;      /* double, UTC */
option_parser option_place;     /* struct place, from geo.h */

#define OPTION_SET_ALL(count) ((1U << (count)) - 1)

struct option_group {
    const char *title;
    const struct option_spec *specs;
    void *values;
};

enum {
    MAX_OPTION_GROUPS = 14,
    MAX_OPTIONS = 256,
    SETTINGS_MAX_BYTES = 64 * 1024,
    PRIVATE_VALUES_BYTES = 16 * 1024
};

/* Text values point into argv or into this struct, so it must outlive them. Nothing needs freeing.
 */
struct command_line {
    const char *usage;   /* such as "replay [OPTION...] FILE..." */
    const char *summary; /* printed under the usage, as it is */
    const char *footer;  /* printed after the options, as it is; may be NULL */
    bool takes_operands;

    /* Knows the keys of another command whose settings file this one may share. May be NULL. */
    bool (*is_shared_key)(const char *key);

    /* For a station, which nobody may be there to mend: of a key's lines in the settings, the last
     * stands, with a warning. */
    bool must_start;

    struct option_group groups[MAX_OPTION_GROUPS];
    size_t group_count;

    /* Results. */
    char **operands; /* the arguments that are not options, in order; "-" is one */
    size_t operand_count;
    enum exit_status status;
    bool wants_help;
    const char *settings_path; /* NULL with no --config */
    char settings[SETTINGS_MAX_BYTES + 1];

    /* The latest value of each option, by its index; NULL if it was not given. */
    const char *typed[MAX_OPTIONS]; /* on the command line */
    const char *set[MAX_OPTIONS];   /* in the settings */

    void *led;                /* what the options that follow are about; NULL before any has led */
    bool is_leader_displaced; /* in the settings, by the command line */
    char private_values[PRIVATE_VALUES_BYTES];
    size_t private_length;
};

/* --help lists the groups in this order. */
void options_add(struct command_line *line, const char *title, const struct option_spec *specs,
                 void *values);

/* argv[0] is the command's name. Reorders argv. An option on the command line replaces every
 * setting of that name. False means that the command is over and returns `status`: the help or the
 * error has been printed. */
bool options_parse(struct command_line *line, int argc, char **argv);

bool options_have(const struct command_line *line, const char *name);
bool options_were_typed(const struct command_line *line, const char *name);

/* Prints one line that ends with a pointer to `command`'s --help, and returns EXIT_USAGE. */
enum exit_status usage_error(const char *command, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

struct setting {
    const char *key;   /* in lower case, with hyphens for underscores and no leading dashes; or a
                        * [heading], as it stands */
    const char *value; /* NULL when the key stands alone */
    unsigned line;
};

/* Takes the next setting from `*cursor`, cutting the text up in place. `setting` starts zeroed, and
 * counts the lines. False at the end. */
bool settings_next(char **cursor, struct setting *setting);

/* Takes one setting, unless its option is on the command line. */
bool options_set(struct command_line *line, const struct setting *setting, struct error *error);
