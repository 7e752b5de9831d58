add_library(rx406_input STATIC byte_source.c capture_options.c capture_reader.c capture_writer.c
                               encoding.c foreign.c name_facts.c paths.c progress.c settle.c
                               sigmf_read.c sigmf_write.c wav_auxi.c wav_read.c wav_write.c)
target_link_libraries(rx406_input PUBLIC rx406_common PRIVATE rx406_synth PkgConfig::CJSON m)
target_link_libraries(rx406 PRIVATE rx406_input)
