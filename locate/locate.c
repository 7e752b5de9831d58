#include "locate/locate.h"

void evidence_free(struct evidence *evidence)
{
    buffer_free(&evidence->relayed);
    buffer_free(&evidence->levels);
    buffer_free(&evidence->bearings);
}

bool evidence_has_failed(const struct evidence *evidence)
{
    return evidence->relayed.failed || evidence->levels.failed || evidence->bearings.failed;
}

enum sky_verdict locate(const struct evidence *evidence, const struct orbits *orbits,
                        struct location *location)
{
    const enum sky_verdict verdict =
        sky_locate(orbits, BUFFER_ITEMS(&evidence->relayed, const struct sky_reception),
                   BUFFER_COUNT(&evidence->relayed, struct sky_reception), location);
    const struct ground_evidence ground = {
        BUFFER_ITEMS(&evidence->levels, const struct ground_level),
        BUFFER_COUNT(&evidence->levels, struct ground_level),
        BUFFER_ITEMS(&evidence->bearings, const struct ground_bearing),
        BUFFER_COUNT(&evidence->bearings, struct ground_bearing),
        verdict == SKY_LOCATED ? location : NULL};
    /* What the ground observes is weighed as of a beacon at rest. */
    struct location found;
    if (!location->is_moving && ground_locate(&ground, &found)) {
        *location = found;
    }
    return verdict;
}
