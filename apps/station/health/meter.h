/* The measurements of a status record that span the time since the last one. */
#pragma once

#include "apps/tracker/record.h"

struct meter {
    double time_s;
    double cpu_s;
    uint64_t samples;
    uint64_t clipped_samples;
};

struct meter meter_start(void);

/* Fills in the CPU load and the clipped fraction from the counts, and starts the next span. */
void meter_read(struct meter *meter, struct status *status);
