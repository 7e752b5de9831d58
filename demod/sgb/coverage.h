/* Where the SGB search looks, and how deep (docs/algorithms.md, "Finding an SGB"). */
#pragma once

#include "demod/receiver_config.h"
#include "demod/sgb/search.h"

/* Where a beacon can be through a good crystal, and where `followed` was, unless that is NULL. */
struct sgb_coverage sgb_cover_narrow(const struct band *band, enum effort effort,
                                     const struct sgb_hit *followed);

/* Where else it can be, through a poor crystal or with I and Q swapped. */
struct sgb_coverage sgb_cover_wide(const struct band *band, enum effort effort);

bool sgb_narrow_search_covers(const struct band *band, const struct sgb_hit *hit);
