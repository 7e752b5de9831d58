/* What a decoder must achieve, for `score` and `sweep` to pass it. */
#pragma once

#include "apps/bench/tally.h"
#include "util/error.h"

enum { EXIT_GATE_FAILS = 3 };

enum criterion { CRITERION_WHOLE, CRITERION_WRONG, CRITERION_DOUBLED, CRITERION_COUNT };

/* The least percentage whole, and the most wrong and doubled. Each is NAN unless it is asked for.
 */
struct gate {
    double limits[CRITERION_COUNT];
};

/* As the options have them. */
extern const char *const criterion_options[CRITERION_COUNT];

bool gate_asks(const struct gate *gate, enum criterion criterion);

/* One that is not asked for is met. */
bool gate_is_met(const struct gate *gate, enum criterion criterion, const struct tally *tally,
                 struct error *why);

/* Says what is not met, and returns the exit status. */
int gate_verdict(const struct gate *gate, const struct tally *tally);
