add_library(rx406_tracker STATIC
  area.c beacon.c dispute.c fault_watch.c fix.c health.c hearers.c history.c location_news.c merge.c moment.c movement.c peer.c radio_health.c
  record.c satellite.c test_alert.c track.c tracker.c trail.c transmission.c)
target_link_libraries(rx406_tracker PUBLIC rx406_demod rx406_locate rx406_util)
