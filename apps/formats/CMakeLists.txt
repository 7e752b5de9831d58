add_subdirectory(sit)
add_library(rx406_formats STATIC csv_log.c description_reader.c
  format.c hex_finder.c hex_words.c log_reader.c record_csv.c record_json.c record_ladr.c record_map.c record_sit.c
  record_cot.c record_text.c)
target_link_libraries(rx406_formats PUBLIC rx406_sit rx406_tracker PRIVATE PkgConfig::CJSON)
