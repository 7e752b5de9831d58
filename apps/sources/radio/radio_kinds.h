/* Chooses among the kinds of radio. */
#pragma once

#include "apps/sources/radio/radio.h"

/* Of the kind that the tuning names. It is not opened yet. */
bool radio_create(struct radio *radio, const struct tuning *tuning, struct error *error);
