/* Any text as a scene, and the first moments of its capture. */
#include "apps/options/groups.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool take_burst(void *context, const struct capture_annotation *truth, struct error *error)
{
    (void)error;
    uint64_t *first_sample = context;
    if (truth->first_sample < *first_sample) {
        abort();
    }
    *first_sample = truth->first_sample;
    return true;
}

static bool stop(void *context, const float *values, size_t count, struct error *error)
{
    (void)context;
    (void)values;
    return fail(error, "%zu samples are enough", count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char text[SCENE_MAX_BYTES + 1];
    static struct cast cast;
    snprintf(text, sizeof text, "%.*s", (int)size, (const char *)data);
    cast.sender_count = cast.neighbour_count = cast.mishap_count = 0;
    struct recipe recipe;
    struct command_line line = {0};
    add_recipe_options(&line, &recipe);
    recipe.path = recipe.scene_path = "a";
    recipe.cast = &cast;
    struct error error;
    uint64_t first_sample = 0;
    if (scene_parse(&line, &recipe, text, &error) && recipe_complete(&recipe, &error)) {
        recipe_play(&recipe, (struct audience){take_burst, stop, &first_sample}, &error);
    }
    return 0;
}
