add_library(rx406_radio STATIC
  block_ring.c gap_finder.c inventory.c local.c radio_kinds.c raw_socket.c rtl_tcp.c streamer.c
  tuner.c tuning.c usb.c)
target_link_libraries(rx406_radio PUBLIC rx406_capture PkgConfig::RTLSDR PkgConfig::LIBUSB)

pkg_check_modules(SOAPY QUIET IMPORTED_TARGET SoapySDR>=0.8)
option(RX406_SOAPY "Receive through SoapySDR (needs libsoapysdr)" ${SOAPY_FOUND})
if(RX406_SOAPY)
  pkg_check_modules(SOAPY REQUIRED IMPORTED_TARGET SoapySDR>=0.8)
  target_sources(rx406_radio PRIVATE soapy.c soapy_gain.c soapy_tuning.c)
  target_link_libraries(rx406_radio PRIVATE PkgConfig::SOAPY)
else()
  target_sources(rx406_radio PRIVATE no_soapy.c)
endif()

pkg_check_modules(ALSA QUIET IMPORTED_TARGET alsa)
option(RX406_ALSA "Listen to a sound card (needs libasound)" ${ALSA_FOUND})
if(RX406_ALSA)
  pkg_check_modules(ALSA REQUIRED IMPORTED_TARGET alsa)
  target_sources(rx406_radio PRIVATE sound_card.c)
  target_link_libraries(rx406_radio PRIVATE PkgConfig::ALSA)
else()
  target_sources(rx406_radio PRIVATE no_sound_card.c)
endif()
