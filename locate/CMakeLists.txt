add_library(rx406_locate STATIC
  earth.c locate.c location.c scatter.c
  ground/ground.c ground/levels.c ground/posterior.c
  sky/belief.c sky/fit.c sky/match.c sky/model.c sky/reception.c sky/search.c sky/sight.c sky/sky.c sky/verdict.c
  orbit/broadcast.c orbit/elements.c orbit/lunisolar.c orbit/orbit.c orbit/orbits.c orbit/resonance.c
  orbit/rinex.c orbit/sgp4.c orbit/tle.c)
target_link_libraries(rx406_locate PUBLIC rx406_util)
target_compile_options(rx406_locate PRIVATE -fno-math-errno)
