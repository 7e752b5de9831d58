add_library(rx406_sinks STATIC alert_url.c append.c backlog.c broker.c command.c file.c ledger.c
                               login.c sink.c socket.c)
target_link_libraries(rx406_sinks PUBLIC rx406_tracker)
rx406_optional(rx406_sinks MQTT libmosquitto "Publish alerts to an MQTT broker (needs libmosquitto)"
               no_mqtt.c mqtt.c mqtt_client.c)
rx406_optional(rx406_sinks CURL libcurl>=7.69 "Send alerts to URLs and by mail (needs libcurl)"
               no_url.c url.c)
