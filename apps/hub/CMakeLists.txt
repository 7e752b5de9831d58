add_library(rx406_hub STATIC archive.c archive_clocks.c clock_check.c hub.c network.c roll.c vigil.c)
target_link_libraries(rx406_hub PUBLIC rx406_delivery PRIVATE PkgConfig::SQLITE)
rx406_optional(rx406_hub MQTT libmosquitto "" no_subscription.c subscription.c)
