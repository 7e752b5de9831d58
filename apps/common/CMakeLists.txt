add_library(rx406_common STATIC
  buffer.c directory.c endpoint.c error.c geo.c geo_text.c number.c option_help.c option_values.c
  options.c settings.c thread.c utc.c utf8.c)
target_link_libraries(rx406_common PUBLIC Threads::Threads m)
target_link_libraries(rx406 PRIVATE rx406_common)
