add_library(rx406_format STATIC
  hex_text.c json.c line_reader.c message_json.c message_table.c message_text.c)
target_link_libraries(rx406_format PUBLIC rx406_decoder rx406_common)
target_link_libraries(rx406 PRIVATE rx406_format)
