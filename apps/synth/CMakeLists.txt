target_sources(rx406 PRIVATE recipe.c recipe_options.c render.c)
target_link_libraries(rx406 PRIVATE rx406_format rx406_synth)
