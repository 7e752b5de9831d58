if(RX406_LIBRARY)
  rx406_unit_test(test_library rx406_library rx406_synth)
  target_compile_definitions(test_library PRIVATE
                             NOMINAL_ORBITS="${PROJECT_SOURCE_DIR}/scenes/nominal-galileo.tle")
  add_executable(example_alerts ${PROJECT_SOURCE_DIR}/examples/alerts.c)
  target_link_libraries(example_alerts PRIVATE rx406::rx406)
endif()
