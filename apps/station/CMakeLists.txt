add_library(rx406_station STATIC
  arrears.c burst_saver.c burst_store.c deaf_watch.c diagnosis.c envelope.c fault_watch.c
  gain_control.c gain_gauge.c gain_keeper.c gain_log.c governor.c haste.c hearing.c input_guard.c
  live.c locator.c meter.c outputs.c pipe_watch.c pipeline.c plan_cache.c progress.c radio_trial.c
  rate_finder.c reporter.c resume.c routes.c sample_clock.c signals.c summary.c survey.c timeline.c)
target_link_libraries(rx406_station PUBLIC rx406_capture rx406_formats rx406_radio rx406_sinks
                                    rx406_position rx406_tester PRIVATE liquid)
