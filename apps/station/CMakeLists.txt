add_library(rx406_station STATIC
  gain_log.c governor.c haste.c live.c pipe_watch.c pipeline.c plan_cache.c timeline.c
  advice/diagnosis.c advice/envelope.c advice/rate_finder.c advice/summary.c advice/survey.c
  bursts/burst_folder.c bursts/burst_saver.c
  health/deaf_watch.c health/fault_watch.c health/hearing.c health/meter.c health/radio_trial.c)
target_link_libraries(rx406_station PUBLIC rx406_delivery rx406_sources rx406_tester PRIVATE liquid)
