/* What the commands that receive set up: the station, and the page if there is to be one. */
#pragma once

#include "apps/options/groups.h"
#include "apps/sources/radio/tuning.h"
#include "apps/station/station.h"

struct receiving {
    const struct receiving_settings *settings;
    struct station *station;
    struct board board;
    struct examiner *examiner; /* of self-tests, for the page */
    struct page *page;
};

/* Says why if it fails. `settings` must outlive the result, which must not be moved. */
bool receiving_start(struct receiving *receiving, const struct receiving_settings *settings);

/* Runs the station on a radio. True if it was stopped; otherwise it has said why it failed. */
bool receiving_listen(const struct receiving *receiving, const struct tuning *tuning,
                      struct tap guest);

/* Delivers what is queued, and frees all. False if something could not be written. */
bool receiving_stop(struct receiving *receiving);
