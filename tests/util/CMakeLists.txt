foreach(name test_csv test_geo test_json test_line_reader test_quantities test_shelf)
  rx406_unit_test(${name} rx406_util)
endforeach()
rx406_fuzz_target(fuzz_quantities rx406_util)
