add_library(rx406_bench STATIC
  decoder_log.c gate.c hex_scan.c outlets.c remarks.c scorecard.c stated.c tally.c truth.c
  score_junit.c score_report.c
  curve.c curve_log.c faults.c other_decoder.c own_receiver.c sweep.c sweep_plan.c take.c
  sweep_plot.c sweep_report.c)
target_link_libraries(rx406_bench PUBLIC rx406_formats rx406_recipe rx406_station
                                  PRIVATE PkgConfig::CJSON)
