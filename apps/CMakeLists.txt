foreach(folder sources tracker store locator formats sinks delivery station hub report tester web synth bench options)
  add_subdirectory(${folder})
endforeach()

add_executable(rx406 main.c benchmark.c check.c decode.c devices.c encode.c hub.c listen.c locate.c receiving.c
                     replay.c report.c score.c sweep.c synth.c view.c)
set_target_properties(rx406 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(rx406 PRIVATE rx406_hub rx406_options rx406_report rx406_recipe rx406_station rx406_web)
