#include "locate/sky/match.h"

/* A false copy is anywhere that true ones commonly are: within 20 ms and 3 kHz of another. */
#define FALSE_COPY_DENSITY (1 / (40e-3 * LIGHT_M_PER_S * 6e3))

enum { ANCHORS = 3, BEACON_UNKNOWNS = SPEED_NORTH + 1 };

double copy_log_odds(const struct prospect *prospect, const struct surprise *surprise)
{
    return surprise_log_density(surprise) +
           log((1 - FALSE_COPY_PROBABILITY) / prospect->visible_count /
               (FALSE_COPY_PROBABILITY * FALSE_COPY_DENSITY));
}

/* What the difference of two satellites' copies should be, negated. Only the beacon's own unknowns
 * are taken from the belief, so that satellites which it has not met yet compare alike. */
static struct surprise expect_difference(const struct row *first, const struct row *second,
                                         const struct belief *belief)
{
    struct surprise expected = {.values = {0}};
    double slopes[OBSERVABLES][ROW_LENGTH];
    for (enum observable a = 0; a < OBSERVABLES; a++) {
        expected.values[a] = first[a].value - second[a].value;
        expected.covariance[a][a] = first[a].variance + second[a].variance;
        for (size_t i = 0; i < ROW_LENGTH; i++) {
            slopes[a][i] = second[a].slopes[i] - first[a].slopes[i];
            if (i < BEACON_UNKNOWNS) {
                expected.values[a] -= slopes[a][i] * belief->mean[i];
            } else {
                expected.covariance[a][a] +=
                    i < SATELLITE_FIRST ? pow(slopes[a][i], 2)
                                        : pow(first[a].slopes[i], 2) + pow(second[a].slopes[i], 2);
            }
        }
    }
    for (size_t i = 0; i < BEACON_UNKNOWNS; i++) {
        for (size_t k = 0; k < BEACON_UNKNOWNS; k++) {
            const double covariance = belief->covariance[i][k];
            expected.covariance[0][0] += slopes[0][i] * covariance * slopes[0][k];
            expected.covariance[0][1] += slopes[0][i] * covariance * slopes[1][k];
            expected.covariance[1][1] += slopes[1][i] * covariance * slopes[1][k];
        }
    }
    expected.covariance[1][0] = expected.covariance[0][1];
    return expected;
}

static double pair_log_odds(const struct prospect *prospect, struct surprise surprise,
                            const struct sky_copy *anchor, const struct sky_copy *copy)
{
    /* Past this many variances no odds can be favourable, and the logarithm is saved. */
    enum { FAR_OUT = 100 };
    for (enum observable a = 0; a < OBSERVABLES; a++) {
        const struct measurement from = model_measurement(anchor, a);
        const struct measurement to = model_measurement(copy, a);
        surprise.values[a] += to.value - from.value;
        surprise.covariance[a][a] += to.variance + from.variance;
        if (pow(surprise.values[a], 2) > FAR_OUT * surprise.covariance[a][a]) {
            return -INFINITY;
        }
    }
    return copy_log_odds(prospect, &surprise);
}

/* Returns the sum of the log odds of the copies after the anchor. */
static double match_from(const struct prospect *prospect, const struct surprise *expected,
                         size_t anchor, size_t first, struct matching *matching)
{
    const struct sky_reception *reception = prospect->sight->reception;
    uint64_t taken = UINT64_C(1) << first;
    double total = 0;
    *matching = matching_none();
    matching->satellites[anchor] = (short)first;
    for (size_t copy = anchor + 1; copy < reception->copy_count; copy++) {
        double best = 0;
        for (size_t i = 0; i < prospect->sight->count; i++) {
            const double odds =
                prospect->is_visible[i] && (taken >> i & 1U) == 0
                    ? pair_log_odds(prospect, expected[i], &reception->copies[anchor],
                                    &reception->copies[copy])
                    : 0;
            if (odds > best) {
                best = odds;
                matching->satellites[copy] = (short)i;
            }
        }
        taken |= best > 0 ? UINT64_C(1) << (unsigned)matching->satellites[copy] : 0;
        total += best;
    }
    return total;
}

struct matching match_copies(const struct prospect *prospect, const struct belief *belief)
{
    const struct sight *sight = prospect->sight;
    struct matching best = matching_none();
    double best_total = 0;
    for (size_t first = 0; first < sight->count; first++) {
        if (!prospect->is_visible[first]) {
            continue;
        }
        struct surprise expected[SIGHT_MAX_SATELLITES];
        for (size_t i = 0; i < sight->count; i++) {
            expected[i] = prospect->is_visible[i]
                              ? expect_difference(prospect->rows[first], prospect->rows[i], belief)
                              : (struct surprise){.values = {0}};
        }
        for (size_t anchor = 0; anchor < ANCHORS && anchor + 1 < sight->reception->copy_count;
             anchor++) {
            struct matching matching;
            const double total = match_from(prospect, expected, anchor, first, &matching);
            if (total > best_total) {
                best_total = total;
                best = matching;
            }
        }
    }
    return best;
}
