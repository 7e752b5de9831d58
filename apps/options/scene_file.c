/* A scene: settings for the capture and its radio, and then a section for each beacon, neighbour
 * and mishap. docs/bench.md has the keys. */
#include "apps/options/groups.h"

#include "apps/sources/capture/facts.h"
#include "util/csv.h"

#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Mishaps come no closer than this, so that a capture's time cannot stand still among them. */
#define SHORTEST_CYCLE_S 1e-3

static bool option_message(const struct option_spec *spec, const char *text, void *sender,
                           struct error *error)
{
    (void)spec;
    return sender_take_message(sender, text, error);
}

static const struct option_spec beacon_specs[] = {
    {"message", "MESSAGE", "", option_message, .offset = 0},
    {"at", "TIME", "", option_duration, OPTION_FIELD(struct sender, at_s), .max = MAX_DURATION_S},
    {0},
};

#define NEIGHBOUR(member) OPTION_FIELD(struct synth_carrier, member)
static const struct option_spec neighbour_specs[] = {
    {"frequency", "HZ", "", option_frequency, NEIGHBOUR(frequency_hz), .min = 1,
     .max = CAPTURE_MAX_CENTER_HZ},
    {"cn0", "DB-HZ", "", option_number, NEIGHBOUR(cn0_dbhz), .max = 140},
    {"drift", "HZ/S", "", option_number, NEIGHBOUR(drift_hz_per_s), .min = -1e4, .max = 1e4},
    {"deviation", "HZ", "", option_hz, NEIGHBOUR(deviation_hz), .max = 1e5},
    {"tone", "HZ", "", option_hz, NEIGHBOUR(tone_hz), .min = 1, .max = 1e5},
    {"at", "TIME", "", option_duration, NEIGHBOUR(start_s), .max = MAX_DURATION_S},
    {"length", "TIME", "", option_duration, NEIGHBOUR(duration_s), .max = MAX_DURATION_S},
    {"on", "TIME", "", option_duration, NEIGHBOUR(on_s), .min = 1e-6, .max = MAX_DURATION_S},
    {"off", "TIME", "", option_duration, NEIGHBOUR(off_s), .min = 1e-6, .max = MAX_DURATION_S},
    {0},
};

#define MISHAP(member) OPTION_FIELD(struct synth_mishap, member)
static const struct option_spec mishap_specs[] = {
    {"at", "TIME", "", option_duration, MISHAP(at_s), .max = MAX_DURATION_S},
    {"length", "TIME", "", option_duration, MISHAP(length_s), .max = MAX_DURATION_S},
    {"every", "TIME", "", option_duration, MISHAP(every_s), .min = SHORTEST_CYCLE_S,
     .max = MAX_DURATION_S},
    {0},
};
static const struct option_spec level_specs[] = {
    {"change", "DB", "", option_number, MISHAP(change_db), .min = -100, .max = 100},
    {"recovery", "TIME", "", option_duration, MISHAP(recovery_s), .max = MAX_DURATION_S},
    {0},
};

enum section { SECTION_BEACON = SYNTH_CRASH + 1, SECTION_NEIGHBOUR, SECTION_HEAD };
static const char *const section_names[] = {[SYNTH_LOST] = "lost",
                                            [SYNTH_DOUBLED] = "doubled",
                                            [SYNTH_ZEROED] = "zeroed",
                                            [SYNTH_GAIN] = "gain",
                                            [SYNTH_CRASH] = "crash",
                                            [SECTION_BEACON] = "beacon",
                                            [SECTION_NEIGHBOUR] = "neighbour",
                                            [SECTION_HEAD] = NULL};

struct reader {
    struct command_line *command;
    struct recipe *recipe;
    int section;   /* an enum section, or the kind of a mishap */
    unsigned line; /* where it began */
    bool has_message;
    struct command_line options; /* its own */
};

static void begin_beacon(struct reader *reader, const char *name)
{
    struct cast *cast = reader->recipe->cast;
    struct sender *sender = &cast->senders[cast->sender_count++];
    *sender = reader->recipe->sender;
    sender->name = *name != '\0' ? name : NULL;
    sender->line = reader->line;
    reader->has_message = false;
    options_add(&reader->options, "", beacon_specs, sender);
    add_sender_options(&reader->options, sender);
}

static void begin_neighbour(struct reader *reader)
{
    struct cast *cast = reader->recipe->cast;
    struct synth_carrier *neighbour = &cast->neighbours[cast->neighbour_count++];
    *neighbour = (struct synth_carrier){
        .duration_s = INFINITY, .frequency_hz = NAN, .cn0_dbhz = NAN, .tone_hz = 1000};
    options_add(&reader->options, "", neighbour_specs, neighbour);
}

static bool changes_level(enum synth_mishap_kind kind)
{
    return kind == SYNTH_GAIN || kind == SYNTH_CRASH;
}

static void begin_mishap(struct reader *reader)
{
    struct cast *cast = reader->recipe->cast;
    struct synth_mishap *mishap = &cast->mishaps[cast->mishap_count++];
    *mishap = (struct synth_mishap){.kind = (enum synth_mishap_kind)reader->section,
                                    .length_s = INFINITY};
    options_add(&reader->options, "", mishap_specs, mishap);
    if (changes_level(mishap->kind)) {
        options_add(&reader->options, "", level_specs, mishap);
    }
}

/* Cuts "[KIND NAME]" up in place. */
static bool begin_section(struct reader *reader, char *heading, struct error *error)
{
    char *end = heading + strlen(heading) - 1;
    if (*end != ']') {
        return fail(error, "a heading ends with ], and is alone on its line");
    }
    do {
        *end-- = '\0';
    } while (*end == ' ' || *end == '\t');
    char *name = heading + 1 + strspn(heading + 1, " \t");
    const char *kind = strsep(&name, " \t:");
    name = name != NULL ? name + strspn(name, " \t") : end + 1;
    const struct option_spec kinds = {.choices = section_names};
    struct error cause;
    if (!option_choice(&kinds, strcasecmp(kind, "neighbor") == 0 ? "neighbour" : kind,
                       &reader->section, &cause)) {
        return fail(error, "[%.40s]: %s", kind, cause.text);
    }
    const struct cast *cast = reader->recipe->cast;
    const bool is_beacon = reader->section == SECTION_BEACON;
    if (is_beacon ? cast->sender_count == CAST_MAX_SENDERS
                  : cast->neighbour_count + cast->mishap_count == CAST_MAX_OTHERS) {
        return fail(error, "the limits are %d beacons and %d other sections", CAST_MAX_SENDERS,
                    CAST_MAX_OTHERS);
    }
    reader->options = (struct command_line){0};
    if (is_beacon) {
        begin_beacon(reader, name);
    } else if (reader->section == SECTION_NEIGHBOUR) {
        begin_neighbour(reader);
    } else {
        begin_mishap(reader);
    }
    return true;
}

static bool check_mishap(const struct synth_mishap *mishap, struct error *error)
{
    if (changes_level(mishap->kind) && mishap->change_db == 0) {
        return fail(error, "it needs a change, in dB");
    }
    if (isinf(mishap->length_s) && (!changes_level(mishap->kind) || mishap->every_s > 0)) {
        return fail(error, "it needs a length");
    }
    if (mishap->kind == SYNTH_DOUBLED && mishap->length_s > SYNTH_LONGEST_DOUBLING_S) {
        return fail(error, "at most %g s can be doubled", SYNTH_LONGEST_DOUBLING_S);
    }
    return mishap->every_s == 0 || mishap->length_s < mishap->every_s ||
           fail(error, "its length must be less than 'every'");
}

static bool end_section(const struct reader *reader, struct error *error)
{
    const struct cast *cast = reader->recipe->cast;
    if (reader->section == SECTION_HEAD) {
        return true;
    }
    if (reader->section == SECTION_BEACON) {
        return reader->has_message || fail(error, "this beacon needs a message");
    }
    if (reader->section != SECTION_NEIGHBOUR) {
        return check_mishap(&cast->mishaps[cast->mishap_count - 1], error);
    }
    const struct synth_carrier *neighbour = &cast->neighbours[cast->neighbour_count - 1];
    return (!isnan(neighbour->frequency_hz) || fail(error, "this neighbour needs a frequency")) &&
           ((neighbour->on_s > 0) == (neighbour->off_s > 0) ||
            fail(error, "a keyed neighbour needs both 'on' and 'off'"));
}

/* A scene may come from anyone, so it names no file to write, and none to read but orbits. */
static bool is_for_command_line(const char *key)
{
    return CELL_IS_ONE_OF(((struct cell){key, strlen(key)}), "output", "truth", "scene", "list",
                          "config", "help");
}

/* So that a scene and its orbits can move together. */
static void find_orbits_from_scene(struct recipe *recipe)
{
    const struct path named = expand_home(recipe->sky.orbits_path);
    struct path scene;
    snprintf(scene.text, sizeof scene.text, "%s", recipe->scene_path);
    recipe->cast->orbits_path =
        named.text[0] == '/' ? named : path_in(dirname(scene.text), named.text);
    recipe->sky.orbits_path = recipe->cast->orbits_path.text;
}

static bool take_head_setting(struct reader *reader, const struct setting *setting,
                              struct error *error)
{
    if (strcmp(setting->key, "message") == 0) {
        return fail(error, "a message goes under [beacon]");
    }
    if (!options_set(reader->command, setting, error)) {
        return false;
    }
    if (strcmp(setting->key, "orbits") == 0 && !options_were_typed(reader->command, "orbits")) {
        find_orbits_from_scene(reader->recipe);
    }
    return true;
}

static bool take_setting(struct reader *reader, const struct setting *setting, struct error *error)
{
    const char *key = setting->key;
    if (is_for_command_line(key)) {
        return fail(error, "give --%s on the command line", key);
    }
    if (reader->section == SECTION_HEAD) {
        return take_head_setting(reader, setting, error);
    }
    if (!options_have(&reader->options, key) && options_have(reader->command, key)) {
        return fail(error, "%s is no key of [%s]; it can stand before the first section", key,
                    section_names[reader->section]);
    }
    reader->has_message |= strcmp(key, "message") == 0;
    return (reader->section == SECTION_BEACON && options_were_typed(reader->command, key)) ||
           options_set(&reader->options, setting, error);
}

/* A failure leaves its line in the reader. */
static bool read_sections(struct reader *reader, char *text, struct error *error)
{
    struct setting setting = {0};
    for (char *cursor = text; settings_next(&cursor, &setting);) {
        if (setting.key[0] == '[') {
            if (!end_section(reader, error)) {
                return false;
            }
            reader->line = setting.line;
            if (!begin_section(reader, text + (setting.key - text), error)) {
                return false;
            }
        } else if (!take_setting(reader, &setting, error)) {
            reader->line = setting.line;
            return false;
        }
    }
    return end_section(reader, error);
}

bool scene_parse(struct command_line *line, struct recipe *recipe, char *text, struct error *error)
{
    const char *path = recipe->scene_path;
    struct reader reader = {.command = line, .recipe = recipe, .section = SECTION_HEAD};
    struct error fault;
    if (!read_sections(&reader, text, &fault)) {
        return fail(error, "%s, line %u: %s", path, reader.line, fault.text);
    }
    return recipe->cast->sender_count > 0 || !isnan(recipe->duration_s) ||
           fail(error, "%s has no [beacon], and no duration", path);
}
