add_library(rx406_options STATIC
  option_values.c options.c settings.c
  bench_options.c capture_options.c locator_options.c output_options.c route_options.c radio_options.c scene_file.c station_options.c
  synth_options.c)
target_link_libraries(rx406_options PUBLIC rx406_bench rx406_recipe rx406_station rx406_web)
