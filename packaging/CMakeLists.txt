# What `cmake --install` and `cpack -G DEB` hold, besides the library.
install(TARGETS rx406)
install(FILES rx406.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME rx406)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/captures ${PROJECT_SOURCE_DIR}/scenes
        DESTINATION ${CMAKE_INSTALL_DATADIR}/rx406)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(FILES debian/copyright TYPE DOC)
if(RX406_WEB)
  install(FILES /usr/share/doc/libjs-leaflet/copyright TYPE DOC RENAME copyright.leaflet OPTIONAL)
endif()

# systemd, udev and kmod look in lib, whatever the architecture.
install(FILES 60-rx406.rules DESTINATION lib/udev/rules.d)
install(FILES modprobe.conf DESTINATION lib/modprobe.d RENAME rx406.conf)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME rx406.conf)

install(CODE "
  set(source \"${CMAKE_CURRENT_SOURCE_DIR}\")
  set(staging \"${CMAKE_CURRENT_BINARY_DIR}\")
  set(program \"${CMAKE_CROSSCOMPILING_EMULATOR}\" \"$<TARGET_FILE:rx406>\")
  set(version \"${PROJECT_VERSION}\")
  set(bindir \"${CMAKE_INSTALL_BINDIR}\")
  set(datadir \"${CMAKE_INSTALL_DATADIR}\")
  set(docdir \"${CMAKE_INSTALL_DOCDIR}\")
  set(mandir \"${CMAKE_INSTALL_MANDIR}\")")
install(SCRIPT InstallConfigured.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rx406 project <root@localhost>" CACHE STRING
    "The Maintainer field of the package")
set(CPACK_PACKAGE_DESCRIPTION
"rx406 receives first- and second-generation beacons with an RTL-SDR, or from
captures, and decodes their identity and position. It does not replace the
official alerting system.")
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ${RX406_LIBRARY})
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, logrotate")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(name conffiles triggers postinst prerm postrm)
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/debian/${name})
endforeach()
include(CPack)
