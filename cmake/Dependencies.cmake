# The libraries that every build needs. An optional feature finds its own.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(RTLSDR REQUIRED IMPORTED_TARGET librtlsdr)
pkg_check_modules(LIBUSB REQUIRED IMPORTED_TARGET libusb-1.0)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

# Debian's liquid-dsp has no pkg-config file.
find_path(LIQUID_INCLUDE_DIR liquid/liquid.h REQUIRED)
find_library(LIQUID_LIBRARY liquid REQUIRED)
add_library(liquid UNKNOWN IMPORTED)
set_target_properties(liquid PROPERTIES IMPORTED_LOCATION ${LIQUID_LIBRARY}
                                        INTERFACE_INCLUDE_DIRECTORIES ${LIQUID_INCLUDE_DIR})

# The option RX406_<name>, on where the library is installed. Without it the target gets the stub.
function(rx406_optional target name module help stub)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${module})
  option(RX406_${name} "${help}" ${${name}_FOUND})
  if(RX406_${name})
    pkg_check_modules(${name} REQUIRED IMPORTED_TARGET ${module})
    target_sources(${target} PRIVATE ${ARGN})
    target_link_libraries(${target} PRIVATE PkgConfig::${name})
  else()
    target_sources(${target} PRIVATE ${stub})
  endif()
endfunction()
