# Language, warnings and instrumentation, for every target.
option(RX406_TESTS "Build the tests and benchmarks" OFF)
option(RX406_WERROR "Treat compiler warnings as errors" OFF)
option(RX406_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
set(RX406_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 RX406_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla
                    -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings)
if(RX406_WERROR)
  add_compile_options(-Werror)
endif()

if(RX406_SANITIZE)
  add_compile_options(-fsanitize=${RX406_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g)
  add_link_options(-fsanitize=${RX406_SANITIZE})
endif()
if(RX406_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
