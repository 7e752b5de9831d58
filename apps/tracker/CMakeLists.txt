add_library(rx406_tracker STATIC
  area.c beacon.c fix.c history.c merge.c moment.c movement.c radio_health.c record.c satellite.c
  tracker.c trail.c transmission.c)
target_link_libraries(rx406_tracker PUBLIC rx406_demod rx406_util)
