/* Whether a burst is what its bits say, judged by what is left once it is subtracted. It knows no
 * particular fault. It finds the places where something went wrong, and names the stretches whose
 * bits may therefore be anything (docs/algorithms.md, "Testing the fit"). */
#pragma once

#include "dsp/residual.h"

enum { FIT_MAX_SUSPECTS = 8 };

/* Symbols that may hold arbitrary bits, however sure they look. */
struct suspect {
    double odds;
    unsigned first;
    unsigned last;
};

/* Starts as all zeros, which is a perfect fit. */
struct fit_doubts {
    bool is_poor; /* from some symbol on */
    size_t suspect_count;
    struct suspect suspects[FIT_MAX_SUSPECTS];
};

struct fit_test {
    struct fit_doubts doubts;
    float breaks[MAX_SYMBOLS]; /* the probability that the stream broke in each symbol */
};

void fit_test_execute(const struct residual *residual, struct fit_test *test);

/* Adds another burst's doubts, as for the sum of their soft bits. The least likely make way. */
void fit_doubts_add(struct fit_doubts *doubts, const struct fit_doubts *other);
