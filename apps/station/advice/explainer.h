/* The tap of --explain: a page for each candidate, and an index of them. */
#pragma once

#include "apps/station/tap.h"
#include "util/buffer.h"
#include "util/directory.h"

/* Starts as all zeros. */
struct explainer {
    struct path folder;
    struct buffer index; /* its items */
    size_t pages;
    size_t bare_pages; /* of candidates with no bits */
    size_t left_out;
    bool failed; /* it has said why */
};

/* Makes the folder if it is missing. */
bool explainer_open(struct explainer *explainer, const char *folder, struct error *error);
struct tap explainer_tap(struct explainer *explainer);

/* Writes the index. False if anything could not be written. */
bool explainer_finish(struct explainer *explainer);
void explainer_free(struct explainer *explainer);
