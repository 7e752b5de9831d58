/* The orbits in the files that the user named, kept up with those files. One thread at a time may
 * call it. */
#pragma once

#include "apps/tracker/satellite.h"
#include "locate/orbit/orbits.h"
#include "util/text_list.h"

#include <sys/stat.h>

/* Starts with `paths`, and otherwise as zeros. */
struct orbit_watch {
    const struct text_list *paths;
    struct watched_file {
        bool was_tried;
        struct stat status; /* zeros while it is missing */
        struct orbits orbits;
    } files[TEXT_LIST_MAX];
    struct orbits all;
    bool has_failed;                      /* any file, ever */
    double warned_utc_s[SATELLITE_COUNT]; /* 0 since the last change */
};

void orbit_watch_free(struct orbit_watch *watch);

/* Reads the files that are new or have changed. One that cannot be used gets a notice, and keeps
 * the orbits that it last gave. */
void orbit_watch_refresh(struct orbit_watch *watch);

/* Says, at most once a day, if the orbits of that system are missing or old at that time. */
void orbit_watch_review(struct orbit_watch *watch, enum satellite satellite, double utc_s);
