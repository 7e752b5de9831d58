add_library(rx406_input STATIC capture_writer.c encoding.c paths.c sigmf_write.c wav_write.c)
target_link_libraries(rx406_input PUBLIC rx406_common PRIVATE PkgConfig::CJSON m)
target_link_libraries(rx406 PRIVATE rx406_input)
