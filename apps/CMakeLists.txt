add_executable(rx406 main.c decode.c devices.c listen.c replay.c synth.c)
set_target_properties(rx406 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Each folder builds a library and links it into the program.
foreach(folder common input format sit output synth web radio station)
  add_subdirectory(${folder})
endforeach()
