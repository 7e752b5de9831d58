add_library(rx406_demod STATIC frame.c)
target_link_libraries(rx406_demod PUBLIC rx406_decoder)
add_subdirectory(audio)
