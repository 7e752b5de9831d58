# How the signal code is compiled.

# Without fused multiply-adds every instruction set rounds alike. Samples are finite once they are
# past the decimator, so complex products need no recovery from NaN.
set(RX406_SIGNAL_OPTIONS -ffp-contract=off -fno-math-errno $<$<C_COMPILER_ID:GNU>:-fcx-limited-range>)

# rx406_vector_source(TARGET SOURCE) adds both builds of a source (dsp/vector_build.h).
function(rx406_vector_source target source)
  add_library(${target}_vector OBJECT ${source})
  target_compile_definitions(${target}_vector PRIVATE VECTOR_BUILD)
  target_compile_options(${target}_vector PRIVATE ${RX406_SIGNAL_OPTIONS})
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
    target_compile_options(${target}_vector PRIVATE -mavx2)
  # The pointer size tells the architecture: a 32-bit system often runs on a 64-bit kernel.
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|armv[678]l)$" AND CMAKE_SIZEOF_VOID_P EQUAL 4)
    target_compile_options(${target}_vector PRIVATE -march=armv7-a -mfpu=neon)
  endif()
  target_sources(${target} PRIVATE ${source} $<TARGET_OBJECTS:${target}_vector>)

  # These loops share nothing that they write, and ThreadSanitizer slows them hundreds of times.
  if(RX406_SANITIZE STREQUAL thread)
    set_property(SOURCE ${source} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=thread)
  endif()
endfunction()
