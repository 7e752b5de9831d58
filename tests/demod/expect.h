/* Assertions on a whole reception. */
#pragma once

#include "tests/demod/reception.h"
#include "tests/unit.h"

#include <math.h>
#include <stdlib.h>

#define assert_near(value, expected, tolerance)                                                    \
    assert_float_equal((float)((value) - (expected)), 0, (float)(tolerance))

/* Runs it, and wants one whole frame for each burst and no other. */
static inline void expect_every_burst(struct reception *reception)
{
    reception_run(reception);
    struct score score = {0};
    reception_score(reception, &score);
    assert_int_equal(score.whole, reception->sent_count);
    assert_int_equal(reception->frame_count, reception->sent_count);
}
