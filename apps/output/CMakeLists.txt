add_library(rx406_output STATIC
  append.c broker.c command.c file.c format.c log_reader.c merge.c movement.c outputs.c record.c
  record_csv.c record_json.c record_map.c record_sit.c record_text.c settings.c sink.c tracker.c)
target_link_libraries(rx406_output PUBLIC rx406_common rx406_format rx406_demod
                                   PRIVATE rx406_sit PkgConfig::CJSON)
target_link_libraries(rx406 PRIVATE rx406_output)

pkg_check_modules(MOSQUITTO QUIET IMPORTED_TARGET libmosquitto)
option(RX406_MQTT "Publish alerts to an MQTT broker (needs libmosquitto)" ${MOSQUITTO_FOUND})
if(RX406_MQTT)
  pkg_check_modules(MOSQUITTO REQUIRED IMPORTED_TARGET libmosquitto)
  target_sources(rx406_output PRIVATE mqtt.c)
  target_link_libraries(rx406_output PRIVATE PkgConfig::MOSQUITTO)
else()
  target_sources(rx406_output PRIVATE no_mqtt.c)
endif()
