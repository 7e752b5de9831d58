#include "demod/measure/fgb_parts.h"
#include "dsp/arithmetic.h"

enum {
    SIDE_BINS = 128, /* on each side of a ramp's middle */
    BINS = 2 * SIDE_BINS,
    SHIFTS = 48, /* how many bins the middle may be from where it was first found */
    MODEL_BINS = BINS + 2 * SHIFTS,
    WIDTHS = 64,
};

/* Long enough for a clear step at 40 dB-Hz, and short enough to hold the modulation. */
static const double coarse_bin_s = 0.5e-3;
/* The bins then span 8 ms on each side, which holds a legal ramp. */
static const double finest_bin_s = 60e-6;
static const double coarsest_bin_s = 0.5e-3;
/* Full power is the mean over this long, next to the ramp. */
static const double level_s = 0.04;
/* Ramps that fit this much worse than the best, in chi squared, are ruled out. One parameter would
 * need 9; the rest is for the error of the full level. */
static const double plausible_chi_squared = 12;
/* A real ramp has none of the shapes exactly. As a share of its rise time. */
static const double shape_error = 0.08;
/* Clipping that shifts the phase this much changes the power by a tenth. */
static const double swelling_rad = 0.05;
/* From nothing to full power, for a straight ramp that just meets T.001's 5 ms. */
static const double longest_legal_ramp_s = 6.25e-3;

/* Steps from `from_s` for as long as it pays to count the signal as present. */
static double find_end_s(const struct fgb_baseband *baseband, double from_s, double step_s,
                         double amplitude)
{
    const int steps = (int)((baseband->end_s - baseband->start_s) / coarse_bin_s);
    double sum = 0;
    double best = 0;
    double end_s = from_s;
    for (int i = 0; i < steps; i++) {
        sum += cabs(fgb_baseband_mean(baseband, from_s + (i + 0.5) * step_s, coarse_bin_s)) -
               amplitude / 2;
        if (sum > best) {
            best = sum;
            end_s = from_s + (i + 1) * step_s;
        }
    }
    return end_s;
}

static double mean_magnitude(const struct fgb_baseband *baseband, double from_s, double step_s,
                             double length_s)
{
    const int count = (int)fmax(1, length_s / fabs(step_s));
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += cabs(fgb_baseband_mean(baseband, from_s + (i + 0.5) * step_s, fabs(step_s)));
    }
    return sum / count;
}

bool fgb_has_carrier(const struct fgb_baseband *baseband)
{
    /* A carrier scores over a half even at 30 dB-Hz, and a sideband a twentieth. */
    const double least_share = 0.25;
    const double length_s = fmin(level_s / 2, FGB_CARRIER_S - baseband->start_s);
    const double carrier =
        cabs(fgb_baseband_mean(baseband, FGB_CARRIER_S - length_s / 2, length_s));
    return carrier > least_share * mean_magnitude(baseband, FGB_CARRIER_S, coarse_bin_s, level_s);
}

struct fgb_extent fgb_find_extent(const struct fgb_baseband *baseband)
{
    const double amplitude = mean_magnitude(baseband, FGB_CARRIER_S, coarse_bin_s, 2 * level_s);
    return (struct fgb_extent){
        .on_s = find_end_s(baseband, FGB_CARRIER_S, -coarse_bin_s, amplitude),
        .off_s = find_end_s(baseband, FGB_CARRIER_S, coarse_bin_s, amplitude)};
}

enum shape { SHAPE_LINEAR_POWER, SHAPE_LINEAR_AMPLITUDE, SHAPE_COSINE, SHAPE_RC, SHAPE_COUNT };

/* A ramp starts at 0, and all but the last shape end at 1. */
static double amplitude_at(enum shape shape, double place)
{
    const double within = clamp(place, 0, 1);
    switch (shape) {
    case SHAPE_LINEAR_POWER:
        return sqrt(within);
    case SHAPE_LINEAR_AMPLITUDE:
        return within;
    case SHAPE_COSINE:
        return (1 - cos(M_PI * within)) / 2;
    default:
        return 1 - exp(-3 * fmax(place, 0));
    }
}

static double place_of(enum shape shape, double power)
{
    switch (shape) {
    case SHAPE_LINEAR_POWER:
        return power;
    case SHAPE_LINEAR_AMPLITUDE:
        return sqrt(power);
    case SHAPE_COSINE:
        return acos(1 - 2 * sqrt(power)) / M_PI;
    default:
        return -log(1 - sqrt(power)) / 3;
    }
}

/* Magnitudes, since an amplifier turns the phase as it comes on. They run from off to on. */
struct ramp_bins {
    float magnitudes[BINS]; /* full power is 1 */
    int first;              /* the input does not hold those before it */
    double noise;           /* power in a bin */
};

struct range {
    double low;
    double high;
};

/* In bins from the middle of the bins. */
struct ramp_fit {
    double least_squares;
    struct range full; /* where the power passes 90 % */
    struct range rise;
};

/* Within 2 % of the mean of a Rice distribution. */
static double expected_magnitude(double amplitude, double noise)
{
    const double power = amplitude * amplitude;
    return sqrt(power + noise * (0.5 + (M_PI / 4 - 0.5) * noise / (noise + 2 * power + 1e-12)));
}

static void widen(struct range *range, double value)
{
    *range = (struct range){.low = fmin(range->low, value), .high = fmax(range->high, value)};
}

/* Tries every shape, width and place. The ranges cover those that fit within `most_squares`. */
static struct ramp_fit search_ramps(const struct ramp_bins *bins, double most_squares)
{
    const struct range empty = {.low = INFINITY, .high = -INFINITY};
    struct ramp_fit fit = {.least_squares = INFINITY, .full = empty, .rise = empty};
    const double full = sqrt(fmax(1 - bins->noise / 2, 0.25));
    for (enum shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const double middle = place_of(shape, 0.25);
        for (int w = 0; w < WIDTHS; w++) {
            const double width = 0.5 * pow(2 * BINS, w / (WIDTHS - 1.0));
            float model[MODEL_BINS];
            for (int i = 0; i < MODEL_BINS; i++) {
                const double place = middle + (i + 0.5 - MODEL_BINS / 2.0) / width;
                model[i] =
                    (float)expected_magnitude(full * amplitude_at(shape, place), bins->noise);
            }
            for (int shift = -SHIFTS; shift <= SHIFTS; shift++) {
                float squares = 0;
                for (int i = bins->first; i < BINS && squares <= most_squares; i++) {
                    const float error = bins->magnitudes[i] - model[i + SHIFTS - shift];
                    squares += error * error;
                }
                if (squares <= most_squares) {
                    fit.least_squares = fmin(fit.least_squares, squares);
                    widen(&fit.full, shift + (place_of(shape, 0.9) - middle) * width);
                    widen(&fit.rise, (place_of(shape, 0.9) - place_of(shape, 0.1)) * width);
                }
            }
        }
    }
    return fit;
}

/* `step_s` is a bin, and points into the burst. */
static struct ramp_fit fit_ramp(const struct fgb_track *track, double middle_s, double step_s)
{
    const struct fgb_baseband *baseband = track->baseband;
    const double bin_s = fabs(step_s);
    const double level = mean_magnitude(baseband, middle_s + SIDE_BINS * step_s, step_s, level_s);
    const double held_s = step_s > 0 ? middle_s - baseband->start_s : baseband->end_s - middle_s;
    struct ramp_bins bins = {
        .first = (int)fmax(0, ceil(SIDE_BINS - held_s / bin_s)),
        .noise = fmin(1, track->noise_s / bin_s * pow(track->amplitude / level, 2))};
    for (int i = 0; i < BINS; i++) {
        const double time_s = middle_s + (i + 0.5 - SIDE_BINS) * step_s;
        bins.magnitudes[i] = (float)(cabs(fgb_baseband_mean(baseband, time_s, bin_s)) / level);
    }
    const double least = search_ramps(&bins, INFINITY).least_squares;
    const double variance = fmax(bins.noise / 2, least / (BINS - bins.first));
    return search_ramps(&bins, least + plausible_chi_squared * variance);
}

struct ramp {
    struct estimate full_s; /* when the power passes 90 % */
    struct estimate rise_s;
};

/* `inward` is 1 at the start of the burst and -1 at its end. */
static struct ramp measure_ramp(const struct fgb_track *track, double near_s, double inward)
{
    const struct fgb_baseband *baseband = track->baseband;
    const double held_s = inward > 0 ? near_s - baseband->start_s : baseband->end_s - near_s;
    if (held_s < 3 * coarse_bin_s) {
        const struct estimate unknown = estimate_unknown(HINDRANCE_CUT_SHORT);
        return (struct ramp){.full_s = unknown, .rise_s = unknown};
    }
    /* Bins of whole samples have independent noise. */
    const double sample_s = 1 / baseband->rate_hz;
    const double middle_s = near_s - remainder(near_s - baseband->start_s, sample_s);
    double bin_s = ceil(finest_bin_s / sample_s) * sample_s;
    struct ramp_fit fit = fit_ramp(track, middle_s, inward * bin_s);
    while (fit.full.high > 0.8 * SIDE_BINS && bin_s < coarsest_bin_s) {
        bin_s *= 2;
        fit = fit_ramp(track, middle_s, inward * bin_s);
    }
    const double rise_s = (fit.rise.low + fit.rise.high) / 2 * bin_s;
    const double model_s = bin_s + shape_error * rise_s;
    const double blur_s = fgb_baseband_blur_s(baseband);

    /* Clipping hides the top of the ramp. The gain is at least the share that is not clipped. */
    const double hidden = 1 / pow(1 - baseband->clipped_fraction, 2) - 1;
    const double hidden_s = hidden * (fit.rise.high + 1) * bin_s / 0.8;
    const double late_s = fmin(hidden_s, fmax(longest_legal_ramp_s, 2 * rise_s));
    /* A clipped carrier also swells as it turns towards a corner, which can pass for a ramp. */
    const double early_s =
        fit.rise.high * bin_s * fmin(1, fgb_baseband_clipping_rad(baseband) / swelling_rad);
    const double shift_s = (late_s - early_s) / 2;
    const struct budget full = {.noise = (fit.full.high - fit.full.low) / 2 * bin_s + model_s,
                                .bandwidth = blur_s,
                                .clipping = (late_s + early_s) / 2};
    struct budget rise = full;
    rise.noise = (fit.rise.high - fit.rise.low) / 2 * bin_s + model_s;
    const double full_s = (fit.full.low + fit.full.high) / 2 * bin_s + shift_s;
    return (struct ramp){.full_s = estimate_of(middle_s + inward * full_s, full),
                         .rise_s = estimate_of(rise_s + shift_s, rise)};
}

static struct estimate time_between(struct estimate from, struct estimate to)
{
    const bool from_is_worse = isnan(from.value) || from.uncertainty > to.uncertainty;
    return (struct estimate){.value = to.value - from.value,
                             .uncertainty = from.uncertainty + to.uncertainty,
                             .hindrance = from_is_worse ? from.hindrance : to.hindrance};
}

static void trace_power(const struct fgb_track *track, struct fgb_extent extent,
                        struct trace *trace)
{
    const double margin_s = 0.03;
    const double floor_power = 1e-6;
    const struct fgb_baseband *baseband = track->baseband;
    const double from_s = fmax(extent.on_s - margin_s, baseband->start_s);
    const double step_s = (fmin(extent.off_s + margin_s, baseband->end_s) - from_s) / TRACE_POINTS;
    /* In parts short enough that an edge of the phase does not look like a dip. */
    const double part_s = step_s / 16;
    const double full = mean_magnitude(baseband, FGB_CARRIER_S, part_s, 2 * level_s);
    for (int i = 0; i < TRACE_POINTS; i++) {
        const double magnitude = mean_magnitude(baseband, from_s + i * step_s, part_s, step_s);
        trace_add(trace, from_s + (i + 0.5) * step_s,
                  decibels(fmax(pow(magnitude / full, 2), floor_power)));
    }
}

void fgb_measure_power(const struct fgb_track *track, struct fgb_extent extent,
                       struct burst_measurement *result)
{
    const struct ramp on = measure_ramp(track, extent.on_s, 1);
    const struct ramp off = measure_ramp(track, extent.off_s, -1);
    const struct estimate bit1 =
        estimate_of(track->bit1_s, (struct budget){.noise = FGB_COVERAGE * track->bit1_sigma_s});
    result->estimates[QUANTITY_POWER_RISE_S] = on.rise_s;
    result->estimates[QUANTITY_CARRIER_S] = time_between(on.full_s, bit1);
    result->estimates[QUANTITY_BURST_S] = time_between(on.full_s, off.full_s);
    trace_power(track, extent, &result->power);
}
