add_library(rx406_view STATIC description_text.c hex_text.c message_json.c message_text.c)
target_link_libraries(rx406_view PUBLIC rx406_decoder rx406_util)
