add_library(rx406_decoder STATIC
  air.c aircraft_country.c bch.c bits.c country.c fgb.c fgb_elt_dt.c fgb_location.c fgb_rls.c
  fgb_user.c field.c identity.c message.c message_hex.c names.c position.c sgb.c sgb_rotating.c
  sgb_vessel.c)
target_link_libraries(rx406_decoder PUBLIC m)
