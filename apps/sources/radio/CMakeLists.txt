add_library(rx406_radio STATIC
  block_ring.c gap_finder.c inventory.c local.c radio_kinds.c raw_socket.c rtl_tcp.c streamer.c
  tuner.c tuning.c usb.c)
target_link_libraries(rx406_radio PUBLIC rx406_capture PkgConfig::RTLSDR PkgConfig::LIBUSB)
rx406_optional(rx406_radio SOAPY SoapySDR>=0.8 "Receive through SoapySDR (needs libsoapysdr)"
               no_soapy.c soapy.c soapy_gain.c soapy_tuning.c)
rx406_optional(rx406_radio ALSA alsa "Listen to a sound card (needs libasound)"
               no_sound_card.c sound_card.c)
