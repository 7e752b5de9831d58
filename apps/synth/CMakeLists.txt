add_library(rx406_recipe STATIC
  flight.c passage.c recipe.c relay.c render.c sender.c sky.c sky_checks.c voyage.c)
target_link_libraries(rx406_recipe PUBLIC rx406_capture rx406_locate rx406_synth rx406_tracker rx406_view)
