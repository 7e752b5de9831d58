rx406_unit_test(test_block_ring rx406_radio rx406_synth)
rx406_unit_test(test_gap_finder rx406_radio)
rx406_unit_test(test_source rx406_radio)
set_tests_properties(test_source PROPERTIES LABELS "unit;threads")
if(RX406_SOAPY)
  rx406_unit_test(test_soapy_rates rx406_radio)
endif()

set(usb_stand_in mock_bus.c mock_chips.c mock_converter.c mock_libusb.c)

# The program itself. The real librtlsdr finds the stand-in's functions here before libusb's.
add_executable(rx406_mocked
  $<TARGET_OBJECTS:rx406> ${usb_stand_in} mock_air_scene.c mock_clock.c mock_cpu.c)
target_link_options(rx406_mocked PRIVATE
  LINKER:--wrap=clock_gettime,--wrap=receiver_execute,--wrap=receiver_set_effort)
get_target_property(libraries rx406 LINK_LIBRARIES)
target_link_libraries(rx406_mocked PRIVATE ${libraries})

# The stand-in, to preload into the system's rtl_tcp, which has no sanitizer.
add_library(mock_usb MODULE ${usb_stand_in} mock_air_file.c)
target_include_directories(mock_usb SYSTEM PRIVATE ${LIBUSB_INCLUDE_DIRS})
target_compile_options(mock_usb PRIVATE -fno-sanitize=all)
target_link_options(mock_usb PRIVATE -fno-sanitize=all)
target_link_libraries(mock_usb PRIVATE Threads::Threads m)

list(GET RTLSDR_LINK_LIBRARIES 0 librtlsdr)
foreach(test test_devices test_dongle test_gain test_rtl_tcp test_soapy)
  rx406_program_test(${test} RX406_MOCKED=$<TARGET_FILE:rx406_mocked>
                     MOCK_USB=$<TARGET_FILE:mock_usb> LIBRTLSDR=${librtlsdr}
                     SOAPY=$<BOOL:${RX406_SOAPY}>)
endforeach()
set_tests_properties(test_dongle test_gain test_rtl_tcp test_soapy PROPERTIES LABELS "program;threads")
