/* Stations that read one burst differently (docs/hub.md, "When stations disagree"). */
#pragma once

#include "apps/tracker/transmission.h"

struct disagreement {
    struct moment time;
    struct heard_bits standing;
    struct heard_bits overruled;
};

/* For a reception of the transmission `known`, before it joins that. False if they agree. */
bool dispute_find(const struct transmission *known, const struct transmission *heard,
                  struct disagreement *disagreement);

/* For a reception of another identity: whether one of the two is the other, misread. */
bool dispute_find_misreading(const struct transmission *known, const struct transmission *heard,
                             struct disagreement *disagreement);
