add_library(rx406_delivery STATIC input_guard.c outputs.c reporter.c resume.c route_settings.c
                                  routes.c shipment.c)
target_link_libraries(rx406_delivery PUBLIC rx406_capture rx406_formats rx406_locator rx406_sinks rx406_store)
