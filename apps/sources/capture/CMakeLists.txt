add_library(rx406_capture STATIC
  byte_source.c capture_reader.c capture_writer.c encoding.c folder.c name_facts.c paths.c
  portapack.c sdriq.c settle.c sigmf_archive.c sigmf_read.c sigmf_scan.c sigmf_write.c sniff.c
  wav_read.c wav_write.c)
target_link_libraries(rx406_capture PUBLIC rx406_demod rx406_util
                                    PRIVATE rx406_synth PkgConfig::CJSON PkgConfig::SNDFILE)
