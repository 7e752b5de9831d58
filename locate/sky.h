/* Locates a beacon from the copies of its bursts that satellites relayed, without being told which
 * satellite sent which (docs/locating-methods.md, "By satellite"). */
#pragma once

#include "locate/location.h"
#include "locate/orbit/orbits.h"
#include "locate/sky/reception.h"

/* The receptions are of one beacon, in any order. Of more than SKY_MAX_RECEPTIONS, the latest are
 * used. The location is none unless the verdict is one of the first two. */
enum sky_verdict sky_locate(const struct orbits *orbits, const struct sky_reception *receptions,
                            size_t count, struct location *location);
