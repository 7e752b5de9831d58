add_library(rx406_audio STATIC audio_receiver.c bit_clock.c burst.c clicks.c equalizer.c front_end.c
                               harmonics.c model.c soft_bits.c sync_search.c wander.c)
target_link_libraries(rx406_audio PUBLIC rx406_demod PRIVATE liquid m)
