/* One working out of a location. It has its own copy of the evidence, so any thread can do it. */
#pragma once

#include "apps/locator/dossier.h"
#include "apps/locator/orbit_watch.h"
#include "locate/locate.h"

struct inquiry {
    struct message message;
    struct reception latest;
    struct evidence evidence;
    unsigned ground_bursts;

    enum sky_verdict verdict;
    struct location location;
};

/* False if the evidence is too little, or when out of memory; otherwise the caller frees it. One
 * place where the beacon was heard is enough only if `takes_any`. */
bool inquiry_open(struct inquiry *inquiry, const struct dossier *dossier,
                  const struct listeners *listeners, bool takes_any);

void inquiry_run(struct inquiry *inquiry, struct orbit_watch *orbits);

/* It points into the inquiry. */
struct record inquiry_record(const struct inquiry *inquiry);
