/* Chooses among the kinds of radio. */
#pragma once

#include "apps/sources/radio/radio.h"

/* Whether this can be the value of --device. */
bool radio_check_device(const char *device, struct error *error);

/* Of the kind that the tuning names. It is not opened yet. */
bool radio_create(struct radio *radio, const struct tuning *tuning, struct error *error);
