add_library(rx406_position STATIC gpsd.c gpsd_stream.c gpx.c track.c track_merge.c)
target_link_libraries(rx406_position PUBLIC rx406_util PRIVATE PkgConfig::CJSON PkgConfig::EXPAT)
