add_library(rx406_tracker STATIC
  area.c fix.c merge.c movement.c radio_health.c record.c satellite.c tracker.c)
target_link_libraries(rx406_tracker PUBLIC rx406_demod rx406_util)
