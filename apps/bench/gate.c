#include "apps/bench/gate.h"

#include <inttypes.h>
#include <math.h>

const char *const criterion_options[CRITERION_COUNT] = {[CRITERION_WHOLE] = "--require",
                                                        [CRITERION_WRONG] = "--max-wrong",
                                                        [CRITERION_DOUBLED] = "--max-doubled"};

bool gate_asks(const struct gate *gate, enum criterion criterion)
{
    return !isnan(gate->limits[criterion]);
}

bool gate_is_met(const struct gate *gate, enum criterion criterion, const struct tally *tally,
                 struct error *why)
{
    const double limit = gate->limits[criterion];
    if (criterion == CRITERION_WHOLE) {
        return !(tally_percent(tally) < limit) ||
               fail(why, "%" PRIu64 " of %" PRIu64 " came out whole, which is under %g %%",
                    tally->whole, tally->sent, limit);
    }
    const bool is_wrong = criterion == CRITERION_WRONG;
    const uint64_t count = is_wrong ? tally->wrong : tally->doubled;
    return !((double)count > limit) || fail(why, "%" PRIu64 " %s, which is over %g", count,
                                            is_wrong ? "wrong" : "doubled", limit);
}

int gate_verdict(const struct gate *gate, const struct tally *tally)
{
    int status = EXIT_OK;
    for (enum criterion criterion = 0; criterion < CRITERION_COUNT; criterion++) {
        struct error why;
        if (!gate_is_met(gate, criterion, tally, &why)) {
            notice("%s: %s", criterion_options[criterion], why.text);
            status = EXIT_GATE_FAILS;
        }
    }
    if (gate_asks(gate, CRITERION_WHOLE) && !gate_asks(gate, CRITERION_WRONG) && tally->wrong > 0) {
        notice("--require does not count the %" PRIu64 " wrong; add --max-wrong 0 to fail on them",
               tally->wrong);
    }
    return status;
}
