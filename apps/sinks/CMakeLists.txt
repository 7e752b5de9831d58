add_library(rx406_sinks STATIC append.c backlog.c broker.c command.c file.c sink.c socket.c)
target_link_libraries(rx406_sinks PUBLIC rx406_tracker)
rx406_optional(rx406_sinks MQTT libmosquitto "Publish alerts to an MQTT broker (needs libmosquitto)"
               no_mqtt.c mqtt.c)
