add_library(rx406_locator STATIC bearing_datagram.c bearing_desk.c bearing_feed.c bearing_file.c dossier.c inquiry.c listeners.c
                                 locator.c orbit_watch.c solver.c)
target_link_libraries(rx406_locator PUBLIC rx406_sources rx406_view PRIVATE PkgConfig::CJSON)
