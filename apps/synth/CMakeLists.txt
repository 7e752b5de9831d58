add_library(rx406_recipe STATIC passage.c recipe.c relay.c render.c sender.c)
target_link_libraries(rx406_recipe PUBLIC rx406_capture rx406_synth rx406_tracker rx406_view)
