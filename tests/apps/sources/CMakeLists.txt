rx406_unit_test(test_sample_clock rx406_sources rx406_synth)

foreach(folder capture position radio)
  add_subdirectory(${folder})
endforeach()
