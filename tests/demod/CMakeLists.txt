add_library(rx406_reception STATIC curves.c reception.c)
target_link_libraries(rx406_reception PUBLIC rx406_demod rx406_synth)

rx406_benchmark(benchmark_sensitivity rx406_reception)
