/* Writes the capture that a recipe describes, as a stream. */
#pragma once

#include "apps/synth/recipe.h"

/* The recipe must be complete. A failure leaves no file behind. */
bool recipe_render(const struct recipe *recipe, const char *description, struct error *error);
