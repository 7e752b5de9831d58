add_library(rx406_decoder STATIC air.c bch.c)
