option(RX406_WEB "Build the live page (needs libmicrohttpd and libjs-leaflet)" ON)
if(NOT RX406_WEB)
  add_library(rx406_web STATIC address.c board.c no_page.c)
  target_link_libraries(rx406_web PUBLIC rx406_tester)
  return()
endif()

pkg_check_modules(MICROHTTPD IMPORTED_TARGET libmicrohttpd>=0.9.73)
pkg_check_modules(GNUTLS IMPORTED_TARGET gnutls)
find_path(LEAFLET_DIR leaflet.min.js PATHS /usr/share/javascript/leaflet NO_CMAKE_FIND_ROOT_PATH)
if(NOT MICROHTTPD_FOUND OR NOT GNUTLS_FOUND OR NOT LEAFLET_DIR)
  message(FATAL_ERROR "The live page needs libmicrohttpd-dev, libgnutls28-dev and libjs-leaflet. "
                      "Install them, or leave the page out with -DRX406_WEB=OFF.")
endif()

file(GLOB assets CONFIGURE_DEPENDS page/*.html page/*.svg page/*.css page/*.js)
list(APPEND assets ${LEAFLET_DIR}/leaflet.min.js ${LEAFLET_DIR}/leaflet.css)
add_custom_command(
  OUTPUT asset_data.c
  COMMAND ${CMAKE_COMMAND} "-DFILES=${assets}" -DOUTPUT=asset_data.c
          -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${assets} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  VERBATIM)

if(RX406_HAS_MAP_GRID)
  add_library(rx406_map_grid STATIC map_grid.cpp)
  # The project's options are for its C compiler.
  set_target_properties(rx406_map_grid PROPERTIES COMPILE_OPTIONS "-Wall;-Wextra;-Wconversion")
  target_link_libraries(rx406_map_grid PRIVATE PkgConfig::GEOGRAPHICLIB)
else()
  add_library(rx406_map_grid STATIC no_map_grid.c)
endif()

add_library(rx406_web STATIC address.c asset_data.c board.c credentials.c feed.c mbtiles.c metrics.c
                             page.c routes.c tiles.c views.c)
target_link_libraries(rx406_web PUBLIC rx406_formats rx406_tester
                      PRIVATE rx406_map_grid PkgConfig::GNUTLS PkgConfig::MICROHTTPD PkgConfig::SQLITE)
