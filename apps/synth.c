#include "apps/commands.h"
#include "apps/options/groups.h"
#include "apps/synth/recipe.h"
#include "decoder/decode.h"
#include "util/buffer.h"

#include <stdio.h>

static int list_examples(void)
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

static int make_capture(const char *command, const struct command_line *line, struct recipe *recipe,
                        const char *description)
{
    if (recipe->list) {
        return list_examples();
    }
    if (line->operand_count == 0 && !(recipe->duration_s > 0)) {
        return (int)usage_error(command, "give a message in hex or an example such as fgb or sgb, "
                                         "or --duration for noise alone");
    }
    if (recipe->path == NULL) {
        return (int)usage_error(command, "name the capture to write with -o FILE");
    }
    struct error error;
    for (size_t i = 0; i < line->operand_count; i++) {
        if (!recipe_add_message(recipe, line->operands[i], &error)) {
            notice("%s", error.text);
            return EXIT_FAILED;
        }
    }
    if (!recipe_complete(recipe, &error)) {
        return (int)usage_error(command, "%s", error.text);
    }
    if (recipe->has_distress) {
        notice("this capture is coded as a real distress; never put it on the air");
    }
    if (!recipe_render(recipe, description, &error)) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    notice("wrote %.2f s of %s at %.12g S/s, around %.12g MHz", recipe->duration_s,
           recipe->capture.audio ? "FM audio" : "IQ", recipe->capture.rate_hz,
           recipe->capture.center_hz / 1e6);
    return EXIT_OK;
}

int command_synth(int argc, char **argv)
{
    struct buffer description = {0};
    buffer_puts(&description, "Synthetic, never to be transmitted. Made by: rx406");
    for (int i = 0; i < argc; i++) {
        buffer_printf(&description, " %s", argv[i]);
    }
    struct recipe recipe;
    struct command_line line = {
        .usage = "synth [OPTION...] -o FILE MESSAGE...",
        .summary = "Writes synthetic bursts to a capture, one after another. A MESSAGE is hex, or\n"
                   "the name of a test-coded example. Nobody may transmit the result on 406 MHz.",
        .footer = "Examples:\n"
                  "  rx406 synth fgb sgb -o two.sigmf-meta\n"
                  "  rx406 synth fgb --cn0 28 --repeat 4 -o weak_406.05M_250k.cu8\n"
                  "  rx406 synth fgb --audio --deemphasis 750 -o scanner.wav",
        .takes_operands = true,
    };
    add_recipe_options(&line, &recipe);
    const int status = options_parse(&line, argc, argv)
                           ? make_capture(argv[0], &line, &recipe, buffer_text(&description))
                           : (int)line.status;
    buffer_free(&description);
    return status;
}
