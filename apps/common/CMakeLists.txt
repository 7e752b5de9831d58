add_library(rx406_common STATIC error.c)
target_link_libraries(rx406 PRIVATE rx406_common)
