#include "demod/measure/sgb_envelope.h"

#include "dsp/arithmetic.h"

enum {
    /* A ramp is sought this far on each side of the half-power point: 8 ms. */
    REACH_CHIPS = 300,
    /* The levels on each side of it are taken over this many: 13 ms. */
    LEVEL_CHIPS = 512,
    /* Chips this far apart have independent noise, even in a narrow capture. */
    BLOCK_CHIPS = 8,
    LEAST_QUIET_CHIPS = 4 * BLOCK_CHIPS,
};
/* A ramp whose squared error is within this many variances of the least is credible. It is more
 * than chi-squared asks for, because a corner's likelihood has long tails. */
static const double credible_variances = 9;
/* A real ramp is not straight. Its 90 % point and rise time are within this share of its rise. */
static const double shape_share = 0.25;
/* The power beside an edge is within this factor of the burst's mean, unless the path fades. */
static const double steady_ratio = 1.5;
/* With more of its power than this beyond an edge, the burst has only weakened there. */
static const double leak_ratio = 1e-3;
static const double trace_floor = 1e-6;

/* The power of each chip, going outwards from the middle of the burst. */
struct side {
    double *sums; /* of the first n, for n up to `count` */
    long count;
    double direction;
};

struct edge {
    double chips; /* from the middle to the 90 % point; NAN if the input does not hold it */
    double chips_doubt;
    double ramp_chips; /* from 10 to 90 % */
    double ramp_doubt;
    bool is_steady;
};

static double chip_at(const struct side *side, double distance)
{
    return SGB_CHIPS / 2.0 + side->direction * distance;
}

static struct side measure_side(const struct sgb_fit *fit, double direction, double more_s)
{
    const long most = lround(SGB_CHIPS / 2.0 + more_s * SGB_CHIP_RATE_HZ);
    struct side side = {.sums = arena_calloc(fit->arena, (size_t)most + 1, sizeof(double)),
                        .direction = direction};
    for (long n = 0; n < most; n++) {
        if (!sgb_baseband_holds(&fit->baseband,
                                sgb_fit_time_s(fit, chip_at(&side, (double)n + 1)))) {
            break;
        }
        double power = 0;
        for (int step = 0; step < SGB_FIT_STEPS; step++) {
            const double chip = chip_at(&side, (double)n + (step + 0.5) / SGB_FIT_STEPS);
            power += power_of(sgb_baseband_at(&fit->baseband, sgb_fit_time_s(fit, chip)));
        }
        side.sums[n + 1] = side.sums[n] + power / SGB_FIT_STEPS;
        side.count = n + 1;
    }
    return side;
}

static double mean_of(const struct side *side, long first, long end)
{
    return (side->sums[end] - side->sums[first]) / (double)(end - first);
}

/* Of white noise that would scatter long sums as much. */
static double variance_of(const struct side *side, long first, long end)
{
    const double mean = mean_of(side, first, end);
    double squares = 0;
    for (long n = first; n + BLOCK_CHIPS <= end; n++) {
        squares += pow(mean_of(side, n, n + BLOCK_CHIPS) - mean, 2);
    }
    return BLOCK_CHIPS * squares / (double)(end - first - BLOCK_CHIPS);
}

/* The neighbourhood of an edge, scaled so that full power is 1 and the noise 0. */
struct window {
    long count;
    double sums[2 * REACH_CHIPS + 1];
    double moments[2 * REACH_CHIPS + 1]; /* the same sums, weighted by distance */
};

/* The squared error, less a constant, of full power up to `top` that falls to none at `foot`. */
static double ramp_error(const struct window *window, long top, long foot)
{
    double product = window->sums[top];
    double energy = (double)top;
    if (foot > top) {
        const double length = (double)(foot - top);
        product += ((double)foot * (window->sums[foot] - window->sums[top]) -
                    (window->moments[foot] - window->moments[top])) /
                   length;
        energy += length / 3 - 1 / (12 * length);
    }
    return energy - 2 * product;
}

static struct edge fit_ramp(const struct window *window, double variance)
{
    struct edge edge = {0};
    double least = INFINITY;
    for (long top = 0; top <= window->count; top++) {
        for (long foot = top; foot <= window->count; foot++) {
            const double error = ramp_error(window, top, foot);
            if (error < least) {
                least = error;
                edge.chips = (double)top + 0.1 * (double)(foot - top);
                edge.ramp_chips = 0.8 * (double)(foot - top);
            }
        }
    }
    for (long top = 0; top <= window->count; top++) {
        for (long foot = top; foot <= window->count; foot++) {
            if (ramp_error(window, top, foot) <= least + credible_variances * variance) {
                const double length = (double)(foot - top);
                edge.chips_doubt =
                    fmax(edge.chips_doubt, fabs((double)top + 0.1 * length - edge.chips));
                edge.ramp_doubt = fmax(edge.ramp_doubt, fabs(0.8 * length - edge.ramp_chips));
            }
        }
    }
    return edge;
}

static struct edge find_edge(const struct side *side, double signal, double noise)
{
    long step = 0;
    for (long n = 1; n <= side->count; n++) {
        if (side->sums[n] - side->sums[step] > (noise + signal / 2) * (double)(n - step)) {
            step = n;
        }
    }
    const long first = step - REACH_CHIPS;
    if (first < LEVEL_CHIPS || side->count - step < 2L * LEAST_QUIET_CHIPS) {
        return (struct edge){.chips = NAN, .ramp_chips = NAN};
    }
    const long end =
        lround(fmin((double)step + REACH_CHIPS, (double)(side->count - LEAST_QUIET_CHIPS)));
    const double off =
        mean_of(side, end, lround(fmin((double)end + LEVEL_CHIPS, (double)side->count)));
    const double height = mean_of(side, first - LEVEL_CHIPS, first) - off;

    struct window window = {.count = end - first};
    for (long n = 0; n < window.count; n++) {
        const double level = (mean_of(side, first + n, first + n + 1) - off) / height;
        window.sums[n + 1] = window.sums[n] + level;
        window.moments[n + 1] = window.moments[n] + level * ((double)n + 0.5);
    }
    /* The two levels have errors of their own, which weigh as much again on a long ramp. */
    const double variance =
        (1 + (double)REACH_CHIPS / LEVEL_CHIPS) * variance_of(side, first - LEVEL_CHIPS, first);
    struct edge edge = fit_ramp(&window, variance / (height * height));
    edge.chips += (double)first;
    edge.chips_doubt += shape_share * edge.ramp_chips;
    edge.ramp_doubt += shape_share * edge.ramp_chips;
    edge.is_steady = height < steady_ratio * signal && signal < steady_ratio * height &&
                     off < steady_ratio * noise + leak_ratio * signal;
    return edge;
}

/* The mean power of the model, and of what it leaves. */
static void weigh_powers(const struct sgb_fit *fit, double *signal, double *noise)
{
    double gains = 0;
    double residuals = 0;
    double count = 0;
    for (size_t i = 0; i < SGB_FIT_SAMPLES; i++) {
        const struct sgb_fit_symbol *symbol =
            &fit->symbols[i / SGB_FIT_STEPS / SGB_CHIPS_PER_SYMBOL];
        if (symbol->is_usable) {
            gains += power_of(symbol->gain);
            residuals += power_of(sgb_fit_residual(fit, i));
            count++;
        }
    }
    *signal = gains / count / SGB_FIT_STEPS *
              (sgb_fit_pulse_energy(fit, SGB_RAIL_I) + sgb_fit_pulse_energy(fit, SGB_RAIL_Q));
    *noise = residuals / count;
}

static void draw_side(const struct sgb_fit *fit, const struct side *side, double edge_chips,
                      double full_power, double zero_s, struct trace *trace)
{
    enum { POINTS = TRACE_POINTS / 2, MARGIN_CHIPS = 2000 };
    const long count = lround(fmin(edge_chips + MARGIN_CHIPS, (double)side->count));
    for (long i = 0; i < POINTS && count >= POINTS; i++) {
        const long point = side->direction < 0 ? POINTS - 1 - i : i;
        const long first = point * count / POINTS;
        const long end = (point + 1) * count / POINTS;
        const double chip = chip_at(side, (double)(first + end) / 2);
        trace_add(trace, sgb_fit_time_s(fit, chip) - zero_s,
                  decibels(fmax(mean_of(side, first, end) / full_power, trace_floor)));
    }
}

static void report(const struct sgb_fit *fit, const struct edge *rise, const struct edge *fall,
                   struct burst_measurement *result)
{
    const double chip_s = fit->time_s[TREND_SLOPE] / SGB_CHIPS;
    /* A chip's own pulse takes a chip to rise, and the capture's filter adds to that. */
    const double blur_s = chip_s + 2 / fit->baseband.series.rate_hz;
    struct estimate *length = &result->estimates[QUANTITY_BURST_S];
    struct estimate *ramp = &result->estimates[QUANTITY_POWER_RISE_S];
    length->value = (rise->chips + fall->chips) * chip_s;
    length->uncertainty = hypot(rise->chips_doubt, fall->chips_doubt) * chip_s + blur_s;
    ramp->value = rise->ramp_chips * chip_s;
    ramp->uncertainty = rise->ramp_doubt * chip_s + blur_s;
    if (isnan(length->value)) {
        *length = estimate_unknown(HINDRANCE_CUT_SHORT);
    } else if (!rise->is_steady || !fall->is_steady) {
        /* The rest of the burst may have been lost in a fade. */
        length->uncertainty += fabs(length->value - fit->time_s[TREND_SLOPE]);
        length->hindrance = HINDRANCE_RECEIVER;
    }
    if (isnan(ramp->value)) {
        *ramp = estimate_unknown(HINDRANCE_CUT_SHORT);
    } else if (!rise->is_steady) {
        ramp->uncertainty += ramp->value;
        ramp->hindrance = HINDRANCE_RECEIVER;
    }
}

void sgb_measure_envelope(const struct sgb_fit *fit, double zero_s, struct sgb_span *span,
                          struct burst_measurement *result)
{
    const struct side before = measure_side(fit, -1, MEASURE_LEAD_S);
    const struct side after = measure_side(fit, 1, MEASURE_TAIL_S);

    double signal = 0;
    double noise = 0;
    weigh_powers(fit, &signal, &noise);
    const struct edge rise = find_edge(&before, signal, noise);
    const struct edge fall = find_edge(&after, signal, noise);
    report(fit, &rise, &fall, result);

    const double rise_chips = isnan(rise.chips) ? SGB_CHIPS / 2.0 : rise.chips;
    const double fall_chips = isnan(fall.chips) ? SGB_CHIPS / 2.0 : fall.chips;
    span->start_s = sgb_fit_time_s(fit, chip_at(&before, rise_chips));
    span->end_s = sgb_fit_time_s(fit, chip_at(&after, fall_chips));
    draw_side(fit, &before, rise_chips, signal + noise, zero_s, &result->power);
    draw_side(fit, &after, fall_chips, signal + noise, zero_s, &result->power);
}
