/* What the commands that receive set up: the pipeline, and the page if there is to be one. */
#pragma once

#include "apps/options/station_options.h"

struct receiving {
    const struct receiving_settings *settings;
    struct page *page;
    struct examiner *examiner; /* of self-tests, for the page */
    struct pipeline *pipeline;
};

/* Says why if it fails. `settings` must outlive the result, which must not be moved. */
bool receiving_start(struct receiving *receiving, const struct receiving_settings *settings);

/* Delivers what is queued, and frees all. False if something could not be written. */
bool receiving_stop(struct receiving *receiving);
