#include "demod/measure/fgb_parts.h"
#include "dsp/arithmetic.h"

/* The mean edge has a point every 5 us, as far as the middle of the half-bit on each side. */
enum { SIDE_POINTS = 125, EDGE_POINTS = 2 * SIDE_POINTS + 1 };

/* The mean edge is smoothed until its noise is this share of the step, well under the 10 % that
 * lie between a threshold and a plateau. */
static const double wanted_sigma = 0.012;
/* Interpolation, and ringing that steepens an edge, as a share of the rise time. */
static const double shape_error = 0.015;
/* A filter that is not centred on the carrier delays rising and falling edges differently, by up to
 * this share of its own rise time. */
static const double skew_share = 0.1;

/* All the edges of one direction, averaged, as a share of the step from 0 to 1. */
struct mean_edge {
    double shares[EDGE_POINTS];
    double sigma;
    double point_s;
    double blur_s;
};

static void average_edges(const struct fgb_track *track, int level, struct mean_edge *edge)
{
    const double step_rad = 2 * track->swing_rad;
    /* About three bits in four bring an edge of each direction. */
    const double quiet_s =
        track->noise_s / (2 * 0.75 * track->end_slot * pow(wanted_sigma * step_rad, 2));
    const double width_s = clamp(quiet_s, 1 / track->baseband->rate_hz, track->bit_s / 4);
    edge->point_s = track->bit_s / 4 / SIDE_POINTS;

    double complex sums[EDGE_POINTS] = {0};
    double powers = 0;
    double count = 0;
    for (int half_bit = 1; half_bit < 2 * track->end_slot; half_bit++) {
        if (track->levels[half_bit] != level || track->levels[half_bit - 1] == level) {
            continue;
        }
        const double complex reference = fgb_track_reference(track, half_bit);
        for (int i = 0; i < EDGE_POINTS; i++) {
            const double time_s =
                fgb_track_edge_s(track, half_bit) + (i - SIDE_POINTS) * edge->point_s;
            const double complex mean =
                fgb_baseband_mean(track->baseband, time_s, width_s) * reference;
            sums[i] += mean;
            powers += squared_size(mean);
        }
        count++;
    }
    for (int i = 0; i < EDGE_POINTS; i++) {
        edge->shares[i] = 0.5 + level * carg(sums[i]) / step_rad;
        powers -= squared_size(sums[i]) / count;
    }
    edge->sigma = sqrt(fmax(powers, 0) / (2 * EDGE_POINTS * count * (count - 1))) / step_rad;
    edge->blur_s =
        hypot(hypot(fgb_baseband_blur_s(track->baseband), width_s), 2 * track->bit1_sigma_s);
}

/* The crossing nearest to the middle of the edge, or the end of the points if there is none. */
static double crossing_s(const struct mean_edge *edge, double share)
{
    const double *shares = edge->shares;
    int i = SIDE_POINTS;
    while (i > 0 && shares[i] > share) {
        i--;
    }
    while (i < EDGE_POINTS - 2 && shares[i + 1] <= share) {
        i++;
    }
    const double part = (share - shares[i]) / (shares[i + 1] - shares[i]);
    return (i - SIDE_POINTS + clamp(part, 0, 1)) * edge->point_s;
}

/* How far a crossing moves if the edge is off by this share of the step. */
static double crossing_doubt_s(const struct mean_edge *edge, double share, double error)
{
    const double at_s = crossing_s(edge, share);
    return fmax(crossing_s(edge, share + error) - at_s, at_s - crossing_s(edge, share - error));
}

static double clipping_share(const struct fgb_track *track)
{
    return fgb_baseband_clipping_rad(track->baseband) / track->swing_rad;
}

static struct estimate transition_time(const struct fgb_track *track, const struct mean_edge *edge)
{
    const double seen_s = crossing_s(edge, 0.9) - crossing_s(edge, 0.1);
    const double noise = FGB_COVERAGE * edge->sigma;
    const double noise_s =
        hypot(crossing_doubt_s(edge, 0.1, noise), crossing_doubt_s(edge, 0.9, noise));
    /* The capture may have blurred the edge by anything up to its bound. */
    const double least_s = fmax(0, seen_s - noise_s);
    const double blurring_s = least_s - sqrt(fmax(0, pow(least_s, 2) - pow(edge->blur_s, 2)));
    const double capture_s = fgb_baseband_blur_s(track->baseband);
    const double capture_share = pow(capture_s / edge->blur_s, 2);
    const double clipping = clipping_share(track);
    return estimate_of(
        seen_s - blurring_s / 2,
        (struct budget){.noise =
                            noise_s + (1 - capture_share) * blurring_s / 2 + shape_error * seen_s,
                        .bandwidth = capture_share * blurring_s / 2 + skew_share * capture_s,
                        .clipping = crossing_doubt_s(edge, 0.1, clipping) +
                                    crossing_doubt_s(edge, 0.9, clipping)});
}

static struct estimate symmetry(const struct fgb_track *track, const struct mean_edge *rising,
                                const struct mean_edge *falling)
{
    const double half_bit_s = track->bit_s / 2;
    const double clipping = clipping_share(track);
    const double noise_s = hypot(crossing_doubt_s(rising, 0.5, FGB_COVERAGE * rising->sigma),
                                 crossing_doubt_s(falling, 0.5, FGB_COVERAGE * falling->sigma));
    return estimate_of(
        fabs(crossing_s(falling, 0.5) - crossing_s(rising, 0.5)) / half_bit_s,
        (struct budget){.noise = noise_s / half_bit_s,
                        .bandwidth = skew_share * fgb_baseband_blur_s(track->baseband) / half_bit_s,
                        .clipping = (crossing_doubt_s(rising, 0.5, clipping) +
                                     crossing_doubt_s(falling, 0.5, clipping)) /
                                    half_bit_s});
}

/* Whole bits from all through the message, each from the middle of the half-bit before it. */
static void trace_eye(const struct fgb_track *track, struct trace *trace)
{
    enum { SWEEPS = 15, STEPS = 64 };
    const double span_bits = 1.5;
    const double width_s = span_bits * track->bit_s / STEPS;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        const int half_bit =
            2 * (FGB_SYNC_BITS + sweep * (track->end_slot - FGB_SYNC_BITS) / SWEEPS);
        const double complex reference = fgb_track_reference(track, half_bit);
        for (int i = 0; i <= STEPS; i++) {
            const double bits = span_bits * i / STEPS - 0.25;
            const double time_s = fgb_track_edge_s(track, half_bit) + bits * track->bit_s;
            trace_add(trace, bits,
                      carg(fgb_baseband_mean(track->baseband, time_s, width_s) * reference));
        }
        trace_add(trace, NAN, NAN);
    }
}

void fgb_measure_edges(const struct fgb_track *track, struct burst_measurement *result)
{
    struct mean_edge rising;
    struct mean_edge falling;
    average_edges(track, 1, &rising);
    average_edges(track, -1, &falling);
    struct estimate *estimates = result->estimates;
    estimates[QUANTITY_RISE_S] = transition_time(track, &rising);
    estimates[QUANTITY_FALL_S] = transition_time(track, &falling);
    estimates[QUANTITY_SYMMETRY] = symmetry(track, &rising, &falling);

    /* An error of timing that changes through the message tilts the clock. */
    const double hz_per_s = 1 / (track->bit_s * track->bit_s);
    const double tilt_hz_per_s = hz_per_s / track->end_slot;
    estimates[QUANTITY_BIT_RATE_HZ] = estimate_of(
        1 / track->bit_s,
        (struct budget){.noise = FGB_COVERAGE * track->bit_sigma_s * hz_per_s,
                        .bandwidth =
                            skew_share * fgb_baseband_blur_s(track->baseband) * tilt_hz_per_s,
                        .clipping = clipping_share(track) * track->bit_s / 4 * tilt_hz_per_s});
    trace_eye(track, &result->pattern);
}
