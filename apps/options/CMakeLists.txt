add_library(rx406_options STATIC
  option_values.c options.c settings.c
  capture_options.c output_options.c radio_options.c station_options.c synth_options.c)
target_link_libraries(rx406_options PUBLIC rx406_recipe rx406_station rx406_web)
