add_library(rx406_util STATIC
  buffer.c child.c csv.c connection.c directory.c endpoint.c error.c file.c geo.c geo_text.c
  gunzip.c json.c line_reader.c names.c number.c shelf.c signals.c text_line.c thread.c utc.c utf8.c worker.c xml.c)
target_link_libraries(rx406_util PUBLIC Threads::Threads m PRIVATE PkgConfig::ZLIB)
