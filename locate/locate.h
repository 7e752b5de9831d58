/* One location from all that is known of a beacon. */
#pragma once

#include "locate/ground.h"
#include "locate/sky.h"

/* Starts as all zeros. */
struct evidence {
    struct buffer relayed;  /* of struct sky_reception */
    struct buffer levels;   /* of struct ground_level */
    struct buffer bearings; /* of struct ground_bearing, the latest last */
};

void evidence_free(struct evidence *evidence);

/* Whether memory ran out while it was gathered. */
bool evidence_has_failed(const struct evidence *evidence);

/* Returns what came of the copies. The location may be from the ground whatever that is, or none.
 */
enum sky_verdict locate(const struct evidence *evidence, const struct orbits *orbits,
                        struct location *location);
