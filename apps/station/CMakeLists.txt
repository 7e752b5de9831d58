add_library(rx406_station STATIC
  governor.c haste.c plan_cache.c sample_history.c settings.c station.c
  advice/diagnosis.c advice/envelope.c advice/explainer.c advice/rate_finder.c
  advice/stages_page.c advice/summary.c advice/survey.c
  bursts/burst_folder.c bursts/burst_saver.c
  health/deaf_watch.c health/health_watch.c health/radio_trial.c)
target_link_libraries(rx406_station PUBLIC rx406_delivery rx406_sources PRIVATE liquid)
