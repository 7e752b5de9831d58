/* The options of `rx406 synth`. */
#pragma once

#include "apps/options/options.h"
#include "apps/synth/recipe.h"

/* Sets the defaults. */
void add_recipe_options(struct command_line *line, struct recipe *recipe);
