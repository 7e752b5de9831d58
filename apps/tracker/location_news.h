/* What a computed location means beside the beacon's own position, and beside what people have been
 * told of it. */
#pragma once

#include "apps/tracker/record.h"

struct agreement {
    enum answer agrees; /* unknown unless both have a place */
    double distance_m;
};

struct agreement location_agreement(const struct location *location, const struct message *message);

/* The location in the last alert that had news of it. All zeros is none. */
struct told_location {
    bool is_told;
    struct place place;
    double uncertainty_m;
};

/* Returns whether it is news. If so it fills in the alert, and counts as told. */
bool location_news(const struct location *location, const struct message *message,
                   struct told_location *told, struct alert *alert);
