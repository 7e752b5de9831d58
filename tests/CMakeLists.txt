pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# These time the CPU, kill at random moments, or run the project's scripts.
set(real_time_tests test_benchmark test_checks test_demo_hub test_hub_kills test_ntfy
                    test_kills test_kills.many test_packages)

# rx406_add_test(NAME COMMAND...) runs the command in simulated time: see clock/simulated_time.c.
function(rx406_add_test name)
  if(NOT name IN_LIST real_time_tests AND NOT CMAKE_CROSSCOMPILING)
    set(keeper simulated_time)
  endif()
  add_test(NAME ${name} COMMAND ${keeper} ${ARGN})
endfunction()

# rx406_unit_test(NAME LIBRARY...) builds NAME.c against cmocka.
function(rx406_unit_test name)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE ${ARGN} PkgConfig::CMOCKA m)
  add_dependencies(${name} simulated_time)
  rx406_add_test(${name} ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 1800)
endfunction()

# These take long and mostly wait. Started first, they do not leave the cores idle at the end.
set(early_tests test_gpsd test_socket test_web_alarm test_web_browser test_web_chase test_web_server)

# rx406_program_test(NAME[.VARIANT] [VARIABLE=VALUE...]) runs NAME.py, which finds the program in
# $RX406.
function(rx406_program_test name)
  get_filename_component(module ${name} NAME_WE)
  rx406_add_test(${name} ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/tests/run_module.py
                 ${CMAKE_CURRENT_SOURCE_DIR}/${module}.py)
  set(environment RX406=$<TARGET_FILE:rx406> PYTHONPATH=${PROJECT_SOURCE_DIR}/tests
                  XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/cache
                  XDG_STATE_HOME=${PROJECT_BINARY_DIR}/state/${name} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS program TIMEOUT 1800 SKIP_RETURN_CODE 77
                                          ENVIRONMENT "${environment}")
  if(name IN_LIST early_tests)
    set_tests_properties(${name} PROPERTIES COST 1000)
  endif()
endfunction()

# rx406_benchmark(NAME LIBRARY...) builds NAME.c; ctest never runs it.
function(rx406_benchmark name)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE ${ARGN} m)
endfunction()

# rx406_fuzz_target(NAME LIBRARY...) builds NAME.c. Without RX406_FUZZ it is only compiled.
function(rx406_fuzz_target name)
  if(RX406_FUZZ)
    add_executable(${name} ${name}.c)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${name}.c)
  endif()
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

foreach(folder clock util decoder dsp demod demod/audio synth locate lib apps/options apps/sources
               apps/station apps/tracker apps/store apps/delivery apps/formats apps/formats/sit
               apps/sinks apps/locator apps/hub apps/report apps/tester apps/bench apps/web released scripts)
  add_subdirectory(${folder})
endforeach()
