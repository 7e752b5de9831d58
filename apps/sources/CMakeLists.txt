foreach(folder capture position radio)
  add_subdirectory(${folder})
endforeach()

add_library(rx406_sources STATIC
  capture_source.c orbit_file.c progress.c radio_source.c sample_clock.c source.c timeline.c whereabouts.c
  gain/gain_control.c gain/gain_gauge.c gain/gain_keeper.c)
target_link_libraries(rx406_sources PUBLIC rx406_capture rx406_position rx406_radio rx406_tracker)
