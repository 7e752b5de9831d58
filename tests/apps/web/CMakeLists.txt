if(NOT RX406_WEB)
  return()
endif()

rx406_unit_test(test_web_address rx406_web)
rx406_program_test(test_view)
rx406_program_test(test_web_server RX406_MAP_GRID=$<BOOL:${RX406_HAS_MAP_GRID}>)
set_tests_properties(test_web_server PROPERTIES LABELS "program;threads")
rx406_program_test(test_web_browser SCREENSHOTS=${CMAKE_CURRENT_BINARY_DIR}
                   RX406_MOCKED=$<TARGET_FILE:rx406_mocked>)
rx406_program_test(test_web_chase SCREENSHOTS=${CMAKE_CURRENT_BINARY_DIR})
rx406_program_test(test_web_check SCREENSHOTS=${CMAKE_CURRENT_BINARY_DIR})
rx406_program_test(test_web_crowd SCREENSHOTS=${CMAKE_CURRENT_BINARY_DIR})
rx406_program_test(test_web_geo)
