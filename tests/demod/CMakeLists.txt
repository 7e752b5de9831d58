add_library(rx406_reception STATIC arrivals.c reception.c)
target_link_libraries(rx406_reception PUBLIC rx406_demod rx406_synth)

foreach(name test_soft_bch test_validate test_receiver test_real_world test_correlator test_stages
             test_copies test_fit test_joints test_real_radios test_arrival)
  rx406_unit_test(${name} rx406_reception)
endforeach()
add_library(rx406_yield STATIC yield.c)
target_link_libraries(rx406_yield PUBLIC rx406_options)
rx406_unit_test(test_sensitivity rx406_yield)
rx406_unit_test(test_channels rx406_yield)
# Tests of signals take too long under an emulator, and those of yields under a sanitizer too.
set_tests_properties(test_copies test_arrival PROPERTIES LABELS short_yields)
set_tests_properties(test_fit PROPERTIES LABELS "unit;short_yields")
set_tests_properties(test_receiver PROPERTIES LABELS "signals;threads")
set_tests_properties(test_sensitivity test_channels test_real_world test_real_radios
                     PROPERTIES LABELS yields)

rx406_benchmark(benchmark_speed rx406_reception)
rx406_benchmark(benchmark_arrival rx406_reception)
rx406_benchmark(benchmark_correlator rx406_reception)

add_subdirectory(measure)
