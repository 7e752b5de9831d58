add_library(rx406_decoder STATIC
  air.c bch.c bits.c country.c decode.c description.c encode.c field.c field_encoders.c
  identity.c members.c message.c names.c position.c registration.c schedule.c
  fgb/elt_dt.c fgb/fgb.c fgb/location.c fgb/rls.c fgb/user.c
  sgb/rotating.c sgb/sgb.c sgb/vessel.c)
target_link_libraries(rx406_decoder PUBLIC m)
add_subdirectory(view)
