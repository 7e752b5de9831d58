cmake_minimum_required(VERSION 3.18)
project(rx406 VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Receiver for Cospas-Sarsat 406 MHz distress beacons")

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Signal.cmake)
include(cmake/Dependencies.cmake)
include(cmake/MapGrid.cmake)

add_subdirectory(util)
add_subdirectory(decoder)
add_subdirectory(dsp)
add_subdirectory(demod)
add_subdirectory(synth)
add_subdirectory(locate)
add_subdirectory(apps)
add_subdirectory(lib)
add_subdirectory(packaging)

if(RX406_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
