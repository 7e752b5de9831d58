/* The beacons that a check expects, paired with those that it has heard. Start from all zeros. */
#pragma once

#include "apps/tester/label.h"
#include "apps/tester/series.h"

struct batch {
    size_t count;
    struct label labels[BENCH_MAX_BEACONS];

    /* From batch_pair: for each label, its beacon on the bench, or NULL. */
    const struct series *beacons[BENCH_MAX_BEACONS];
};

bool batch_add(struct batch *batch, const struct label *label, struct error *error);

/* Adds the lines of a workshop's list. docs/check.md has the rules. */
bool label_list_read(const char *path, struct batch *batch, struct error *error);

/* Whether the labels are --expect options that could all be of one beacon. */
bool batch_is_one_beacon(const struct batch *batch);

void batch_pair(struct batch *batch, const struct bench *bench);

/* Adds the checks of the beacon's labels to what `judge` has found of it. */
void batch_judge(const struct batch *batch, const struct series *beacon,
                 struct inspection *inspection);
