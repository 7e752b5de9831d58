#include "apps/bench/curve.h"

#include "dsp/arithmetic.h"

/* 95 % of a normal distribution lies within this many standard deviations. */
#define SIGMAS 1.96

const char *const ending_names[ENDING_COUNT] = {[ENDING_CLEAN] = "clean",
                                                [ENDING_FAILED] = "failed",
                                                [ENDING_CRASHED] = "crashed",
                                                [ENDING_HUNG] = "hung"};

void curve_point_add(struct curve_point *sum, const struct curve_point *more)
{
    tally_add(&sum->tally, &more->tally);
    for (enum ending ending = 0; ending < ENDING_COUNT; ending++) {
        sum->endings[ending] += more->endings[ending];
    }
}

struct curve_point curve_total(const struct curve *curve)
{
    struct curve_point total = {.cn0_dbhz = NAN};
    for (size_t i = 0; i < curve->count; i++) {
        curve_point_add(&total, &curve->points[i]);
    }
    return total;
}

/* Wilson's interval: the p for which k / n is within z sqrt(p (1 - p) / n) of p. They are the roots
 * of a quadratic. Unlike the usual one, it is not empty at 0 and at 100 %. */
struct interval share_interval(uint64_t count, uint64_t trials)
{
    const double n = (double)trials;
    const double k = fmin((double)count, n);
    const double zz = SIGMAS * SIGMAS;
    const double middle = (k + zz / 2) / (n + zz);
    const double reach = SIGMAS * sqrt(k * (n - k) / n + zz / 4) / (n + zz);
    return (struct interval){100 * k / n, 100 * fmax(middle - reach, 0),
                             100 * fmin(middle + reach, 1)};
}

/* A share of none or of all is taken to be half a trial from that. */
static double log_odds(double percent, uint64_t trials)
{
    const double margin = 0.5 / (double)(trials + 1);
    const double share = clamp(percent / 100, margin, 1 - margin);
    return log(share / (1 - share));
}

/* A yield curve is nearly straight in log-odds, so wide steps bias this less than they would a line
 * between the percentages. */
static double crossing(const struct curve *curve, const double *percents, double percent)
{
    for (size_t i = 1; i < curve->count && percents[i - 1] < percent; i++) {
        if (percents[i] >= percent) {
            const struct curve_point *below = &curve->points[i - 1];
            const struct curve_point *above = &curve->points[i];
            const double from = log_odds(percents[i - 1], below->tally.sent);
            const double to = log_odds(percents[i], above->tally.sent);
            const double way = (log(percent / (100 - percent)) - from) / (to - from);
            return below->cn0_dbhz +
                   (above->cn0_dbhz - below->cn0_dbhz) * (isfinite(way) ? clamp(way, 0, 1) : 1);
        }
    }
    return NAN;
}

struct interval curve_crossing(const struct curve *curve, double percent)
{
    double values[CURVE_MAX_POINTS];
    double lows[CURVE_MAX_POINTS];
    double highs[CURVE_MAX_POINTS];
    for (size_t i = 0; i < curve->count; i++) {
        const struct tally *tally = &curve->points[i].tally;
        const struct interval share = share_interval(tally->whole, tally->sent);
        values[i] = share.value;
        lows[i] = share.low;
        highs[i] = share.high;
    }
    return (struct interval){crossing(curve, values, percent), crossing(curve, highs, percent),
                             crossing(curve, lows, percent)};
}
