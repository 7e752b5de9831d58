/* Raw IQ or audio from another program, over UDP or TCP (docs/sources.md). */
#pragma once

#include "apps/sources/radio/radio.h"

bool raw_socket_radio(struct radio *radio, const struct tuning *tuning, struct error *error);
