/* The line that ends a replay: what was searched, what was found, and why there may be nothing. */
#pragma once

#include "apps/station/advice/rate_finder.h"
#include "apps/station/advice/survey.h"

struct replay_outcome {
    struct replayed_file file;
    const struct capture_info *capture;
    const struct survey *survey;
    double watched_hz;
    struct receiver_stats before; /* the station's totals */
    struct receiver_stats after;
};

void summarise_replay(const struct replay_outcome *outcome);
