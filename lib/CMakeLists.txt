option(RX406_LIBRARY "Build and install the C library" ON)
if(NOT RX406_LIBRARY)
  return()
endif()

# The library's version is its own: the major number changes only if rx406.h breaks its callers.
add_library(rx406_library SHARED locate.c message.c receiver.c synth.c)
set_target_properties(rx406_library PROPERTIES OUTPUT_NAME rx406 EXPORT_NAME rx406 VERSION 0.1.0
                                               SOVERSION 0)
target_link_libraries(rx406_library PRIVATE rx406_demod rx406_locate rx406_synth rx406_view)
target_include_directories(rx406_library PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
add_library(rx406::rx406 ALIAS rx406_library)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/rx406)
install(TARGETS rx406_library EXPORT rx406)
install(FILES rx406.h TYPE INCLUDE)
install(EXPORT rx406 NAMESPACE rx406:: FILE rx406Config.cmake DESTINATION ${package_dir})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(rx406ConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rx406ConfigVersion.cmake DESTINATION ${package_dir})

# Paths relative to the file itself hold under any prefix that is chosen later.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(rx406.pc.in rx406.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rx406.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
