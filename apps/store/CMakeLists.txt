add_library(rx406_store STATIC memory.c outbox.c state.c state_file.c sql.c)
target_link_libraries(rx406_store PUBLIC rx406_tracker PRIVATE PkgConfig::SQLITE)
