add_library(rx406_locate STATIC
  earth.c
  orbit/broadcast.c orbit/elements.c orbit/lunisolar.c orbit/orbit.c orbit/orbits.c orbit/resonance.c
  orbit/rinex.c orbit/sgp4.c orbit/text_line.c orbit/tle.c)
target_link_libraries(rx406_locate PUBLIC rx406_util)
target_compile_options(rx406_locate PRIVATE -fno-math-errno)
