add_library(rx406_synth STATIC
  burst.c channel.c channel_kinds.c examples.c fgb.c fm.c message.c mishap.c quantise.c random.c
  random_message.c recorder.c scene.c sgb.c)
target_link_libraries(rx406_synth PUBLIC rx406_decoder PRIVATE liquid m)

# A loop's vector body and scalar tail must round alike, or samples would depend on block size.
target_compile_options(rx406_synth PRIVATE -ffp-contract=off -fno-math-errno)
