#include "apps/commands.h"
#include "apps/options/groups.h"
#include "apps/sources/orbit_file.h"
#include "apps/synth/recipe.h"
#include "decoder/decode.h"
#include "util/directory.h"
#include "util/file.h"

#include <stdio.h>
#include <stdlib.h>

#define WARNING "Synthetic, never to be transmitted."

static enum exit_status list_examples(void)
{
    for (size_t i = 0; i < synth_example_count; i++) {
        struct synth_message example;
        struct message message;
        synth_message_example(synth_examples[i].name, &example);
        message_from_bits(&message, example.generation, example.mode, example.bits, true, 0);
        printf("%-14s%s\n%14s%s\n", synth_examples[i].name, synth_examples[i].summary, "",
               message.hex);
    }
    return fflush(stdout) == 0 ? EXIT_OK : EXIT_FAILED;
}

static bool cast_messages(const struct command_line *line, struct recipe *recipe,
                          struct error *error)
{
    if (line->operand_count > RECIPE_MAX_MESSAGES) {
        return fail(error, "the limit is %d messages; a scene can have more", RECIPE_MAX_MESSAGES);
    }
    bool understood = true;
    for (size_t i = 0; understood && i < line->operand_count; i++) {
        struct sender *sender = &recipe->cast->senders[recipe->cast->sender_count++];
        *sender = recipe->sender;
        understood = sender_take_message(sender, line->operands[i], error);
    }
    return understood;
}

static bool has_distress(const struct cast *cast)
{
    bool found = false;
    for (size_t i = 0; i < cast->sender_count; i++) {
        found |= cast->senders[i].is_distress && !cast->senders[i].self_test;
    }
    return found;
}

/* That of a scene names no output, so that the same scene gives the same bytes under any name. */
static void describe(const struct recipe *recipe, struct buffer *description)
{
    if (recipe->scene_path != NULL) {
        buffer_clear(description);
        buffer_printf(description, WARNING " Made by rx406 from the scene %s, with seed %llu",
                      path_base_name(recipe->scene_path),
                      (unsigned long long)recipe->recorder.scene.seed);
    }
}

static bool read_orbits(struct recipe *recipe, struct error *error)
{
    const char *path = recipe->sky.orbits_path;
    if (is_same_file(path, recipe->path) || is_same_file(path, recipe->capture.truth_path)) {
        return fail(error, "--orbits: %s would be written over", path);
    }
    return path == NULL || orbit_file_read(path, &recipe->sky.orbits, error);
}

static enum exit_status render(const char *command, struct recipe *recipe)
{
    struct error error;
    if (!read_orbits(recipe, &error)) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    if (!recipe_complete(recipe, &error)) {
        if (recipe->scene_path == NULL) {
            return usage_error(command, "%s", error.text);
        }
        notice("%s: %s", recipe->scene_path, error.text);
        return EXIT_FAILED;
    }
    if (has_distress(recipe->cast)) {
        notice("this capture is coded as a real distress; never put it on the air");
    }
    if (!recipe_write(recipe, (struct audience){0}, &error)) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    notice("wrote %.2f s of %s at %.12g S/s, around %.12g MHz", recipe->duration_s,
           recipe->capture.audio ? "FM audio" : "IQ", recipe->capture.rate_hz,
           recipe->capture.center_hz / 1e6);
    return EXIT_OK;
}

static bool check_usage(const struct command_line *line, const struct recipe *recipe,
                        struct error *error)
{
    const char *scene = recipe->scene_path;
    const char *truth = recipe->capture.truth_path;
    if (scene != NULL && line->operand_count > 0) {
        return fail(error, "a scene has its own messages; leave out '%.70s'", line->operands[0]);
    }
    if (scene == NULL && line->operand_count == 0 && !(recipe->duration_s > 0)) {
        return fail(error, "give a message in hex or an example such as fgb or sgb, a --scene, or "
                           "--duration for noise alone");
    }
    if (recipe->path == NULL) {
        return fail(error, "name the capture to write with -o FILE");
    }
    return !(is_same_file(scene, recipe->path) || is_same_file(scene, truth) ||
             is_same_file(truth, recipe->path)) ||
           fail(error, "the scene, the capture and its truth must be three files");
}

static enum exit_status make_capture(const char *command, struct command_line *line,
                                     struct recipe *recipe, struct buffer *description)
{
    struct error error;
    if (!check_usage(line, recipe, &error)) {
        return usage_error(command, "%s", error.text);
    }
    char *scene = malloc(SCENE_MAX_BYTES + 1);
    enum exit_status status = EXIT_FAILED;
    if ((recipe->cast = calloc(1, sizeof *recipe->cast)) == NULL || scene == NULL) {
        notice("out of memory");
    } else if (recipe->scene_path != NULL
                   ? text_file_read(recipe->scene_path, scene, SCENE_MAX_BYTES + 1, &error) &&
                         scene_parse(line, recipe, scene, &error)
                   : cast_messages(line, recipe, &error)) {
        describe(recipe, description);
        recipe->capture.description = buffer_text(description);
        status = render(command, recipe);
    } else {
        notice("%s", error.text);
    }
    orbits_free(&recipe->sky.orbits);
    free(scene);
    free(recipe->cast);
    return status;
}

int command_synth(int argc, char **argv)
{
    struct buffer description = {0};
    buffer_puts(&description, WARNING " Made by: rx406");
    for (int i = 0; i < argc; i++) {
        buffer_printf(&description, " %s", argv[i]);
    }
    struct recipe recipe;
    struct command_line line = {
        .usage = "synth [OPTION...] -o FILE MESSAGE...",
        .summary =
            "Writes synthetic bursts to a capture, with the truth of each. A MESSAGE is hex,\n"
            "the name of a test-coded example, or fields in quotes as for encode. Nobody\n"
            "may transmit the result on 406 MHz.",
        .footer =
            "Examples:\n"
            "  rx406 synth fgb sgb -o two.sigmf-meta\n"
            "  rx406 synth fgb --cn0 28 --repeat 4 -o weak_406.05M_250k.cu8\n"
            "  rx406 synth fgb --audio --deemphasis 750 -o scanner.wav\n"
            "  rx406 synth --scene harbour.scene --seed 7 -o harbour.sigmf-meta\n"
            "  rx406 synth fgb --satellite galileo --orbits galileo.tle --station 48.4,-4.5 \\\n"
            "      --start 2026-01-01T12:00Z --place 45,-20 -o sky.sigmf-meta",
        .takes_operands = true,
    };
    add_recipe_options(&line, &recipe);
    const enum exit_status status = !options_parse(&line, argc, argv) ? line.status
                                    : recipe.list
                                        ? list_examples()
                                        : make_capture(argv[0], &line, &recipe, &description);
    buffer_free(&description);
    return (int)status;
}
