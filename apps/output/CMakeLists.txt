add_library(rx406_output STATIC
  append.c file.c format.c merge.c movement.c outputs.c record.c record_json.c record_text.c
  settings.c sink.c tracker.c)
target_link_libraries(rx406_output PUBLIC rx406_common $<TARGET_NAME_IF_EXISTS:rx406_format> rx406_demod
                                   PRIVATE rx406_sit PkgConfig::CJSON)
target_link_libraries(rx406 PRIVATE rx406_output)
