add_library(rx406_sit STATIC
  paste.c paste_fields.c paste_line.c paste_narrative.c paste_xml.c reader.c)
target_link_libraries(rx406_sit PUBLIC rx406_decoder rx406_common m)
target_link_libraries(rx406 PRIVATE rx406_sit)
