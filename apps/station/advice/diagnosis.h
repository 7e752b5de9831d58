/* A tap that tells the user about reception, on standard error: what cannot be heard and why, what
 * would help, and with --trace what became of each candidate. */
#pragma once

#include "apps/station/tap.h"
#include "util/buffer.h"

/* Starts as all zeros. */
struct advice {
    bool has_told_ppm; /* of this stream, as is the next */
    bool has_told_audio;
    double next_mending_notice_s; /* of input */
};

struct tap advice_tap(struct advice *advice, bool traces);

/* Where it was, how far it came and what became of it, in one line with no end. */
void describe_candidate(struct buffer *line, const struct intake *intake,
                        const struct candidate *candidate);
