add_library(simulated_clocks MODULE clocks.c conditions.c waits.c)
target_link_libraries(simulated_clocks PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

add_executable(simulated_time simulated_time.c family.c)
target_compile_definitions(simulated_time PRIVATE
  PRELOADED_LIBRARY="$<TARGET_FILE:simulated_clocks>")
add_dependencies(simulated_time simulated_clocks)
add_dependencies(rx406 simulated_time) # so that building the program is enough to run its tests

# The library is loaded into programs that have no sanitizer.
foreach(target simulated_clocks simulated_time)
  target_compile_options(${target} PRIVATE -fno-sanitize=all)
  target_link_options(${target} PRIVATE -fno-sanitize=all)
endforeach()

rx406_program_test(test_simulated_time)
