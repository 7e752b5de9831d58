rx406_program_test(test_owed_alerts RX406_MOCKED=$<TARGET_FILE:rx406_mocked>
                   MQTT=$<BOOL:${RX406_MQTT}>)
set_tests_properties(test_owed_alerts PROPERTIES LABELS "program;threads")
if(RX406_MQTT)
  rx406_program_test(test_mishaps RX406_MOCKED=$<TARGET_FILE:rx406_mocked>)
endif()
