rx406_unit_test(test_block_ring rx406_radio rx406_synth)
rx406_unit_test(test_gain_control rx406_sources)
rx406_unit_test(test_gain_gauge rx406_sources rx406_synth)
rx406_unit_test(test_gap_finder rx406_radio)
rx406_unit_test(test_source rx406_radio)
set_tests_properties(test_source PROPERTIES LABELS "unit;threads")
if(RX406_SOAPY)
  rx406_unit_test(test_soapy_rates rx406_radio)
endif()

set(mock_radio mock_bus.c mock_chips.c mock_front_end.c)
set(usb_stand_in ${mock_radio} mock_libusb.c)

# The program itself. The real librtlsdr finds the stand-in's functions here before libusb's.
add_executable(rx406_mocked
  $<TARGET_OBJECTS:rx406> ${usb_stand_in} mock_air_scene.c mock_cpu.c ../../store/mock_disk.c)
target_link_options(rx406_mocked PRIVATE
  LINKER:--wrap=receiver_execute,--wrap=receiver_set_effort,--wrap=sqlite3_step)
get_target_property(libraries rx406 LINK_LIBRARIES)
target_link_libraries(rx406_mocked PRIVATE ${libraries})
if(RX406_ALSA)
  target_sources(rx406_mocked PRIVATE mock_sound_card.c)
  target_link_options(rx406_mocked PRIVATE LINKER:--wrap=snd_pcm_readi)
endif()

# The stand-in, to preload into the system's rtl_tcp, which has no sanitizer.
add_library(mock_usb MODULE ${usb_stand_in} mock_air_file.c)
target_include_directories(mock_usb SYSTEM PRIVATE ${LIBUSB_INCLUDE_DIRS})
target_compile_options(mock_usb PRIVATE -fno-sanitize=all)
target_link_options(mock_usb PRIVATE -fno-sanitize=all)
target_link_libraries(mock_usb PRIVATE Threads::Threads m)

list(GET RTLSDR_LINK_LIBRARIES 0 librtlsdr)
foreach(test test_devices test_dongle test_gain test_lost_samples test_raw_socket test_rtl_tcp
             test_soapy test_sound_card)
  rx406_program_test(${test} RX406_MOCKED=$<TARGET_FILE:rx406_mocked>
                     MOCK_USB=$<TARGET_FILE:mock_usb> LIBRTLSDR=${librtlsdr}
                     SOAPY=$<BOOL:${RX406_SOAPY}> ALSA=$<BOOL:${RX406_ALSA}>)
endforeach()
set_tests_properties(test_dongle test_gain test_raw_socket test_rtl_tcp test_soapy test_sound_card
                     PROPERTIES LABELS "program;threads")

# A SoapySDR module, twice: as one that can be unloaded, and as one that cannot.
if(RX406_SOAPY AND CMAKE_CXX_COMPILER_LOADED)
  pkg_check_modules(SOAPY REQUIRED IMPORTED_TARGET SoapySDR>=0.8)
  add_library(mock_soapy_code OBJECT mock_soapy.cpp mock_air_file.c ${mock_radio})
  # The project's options are for its C compiler. Under C++17, GCC makes a module that stays loaded.
  set_target_properties(mock_soapy_code PROPERTIES
    COMPILE_OPTIONS "-Wall;-Wextra;-Wconversion" CXX_STANDARD 11 CXX_VISIBILITY_PRESET hidden)
  target_link_libraries(mock_soapy_code PUBLIC PkgConfig::SOAPY Threads::Threads m)
  foreach(module mock_soapy mock_soapy_pinned)
    add_library(${module} MODULE)
    target_link_libraries(${module} PRIVATE mock_soapy_code)
    set_target_properties(${module} PROPERTIES LINK_OPTIONS "")
  endforeach()
  target_link_options(mock_soapy_pinned PRIVATE LINKER:-z,nodelete)
  rx406_program_test(test_soapy_drivers RX406_MOCKED=$<TARGET_FILE:rx406_mocked>
                     MOCK_SOAPY=$<TARGET_FILE:mock_soapy>
                     MOCK_SOAPY_PINNED=$<TARGET_FILE:mock_soapy_pinned>)
  set_tests_properties(test_soapy_drivers PROPERTIES LABELS "program;threads")
endif()
