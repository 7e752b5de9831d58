foreach(name test_channel_estimator test_containers test_down_converter test_estimators test_kernels
             test_mend)
  rx406_unit_test(${name} rx406_dsp rx406_synth)
endforeach()
set_tests_properties(test_containers PROPERTIES LABELS "unit;threads")

rx406_benchmark(benchmark_resampler rx406_dsp liquid)
