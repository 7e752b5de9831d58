add_library(rx406_tester STATIC
  batch.c examiner.c inspection.c judge.c label.c label_list.c limits.c message_checks.c
  period.c series.c stability.c
  report_batch.c report_file.c report_html.c report_json.c report_text.c report_words.c)
target_link_libraries(rx406_tester PUBLIC rx406_formats rx406_station)
