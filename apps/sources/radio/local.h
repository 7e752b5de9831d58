/* A dongle on this machine, through librtlsdr. */
#pragma once

#include "apps/sources/radio/inventory.h"
#include "apps/sources/radio/radio.h"
#include "apps/sources/radio/tuning.h"

/* Once it has opened a dongle, it opens only that one again, wherever it is plugged in. */
bool local_radio(struct radio *radio, const struct tuning *tuning, struct error *error);

/* The same for a dongle of the inventory. */
bool local_radio_of(struct radio *radio, const struct dongle *dongle, const struct tuning *tuning,
                    struct error *error);
