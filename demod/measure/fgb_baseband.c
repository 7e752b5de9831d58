#include "demod/measure/fgb_baseband.h"

/* Six samples on the fastest legal edge. */
static const double least_rate_hz = 120e3;
/* Receivers' filters, like ours, are flat to about this share of their rate on each side. */
static const double flat_share = 0.4;
/* A burst that was decoded had at least its first sidebands. */
static const double least_half_width_hz = 2 * FGB_BIT_RATE_HZ;
/* Rise time times bandwidth: 0.45 for a brick wall, and less for gentler filters. */
static const double rise_bandwidth_product = 0.5;

struct fgb_baseband fgb_baseband_of(struct arena *arena, const struct frame *frame,
                                    const struct burst_samples *input, double clipped_fraction)
{
    const size_t first = burst_sample_at(input, frame->offset_s - MEASURE_LEAD_S);
    struct burst_samples held = *input;
    held.samples += first;
    held.count =
        burst_sample_at(input, frame->offset_s + frame->duration_s + MEASURE_TAIL_S) - first;
    held.offset_s += (double)first / input->rate_hz - frame->offset_s;

    const double side = frame->mirrored ? -1 : 1;
    const struct chirp carrier = {.epoch_s = frame->duration_s / 2,
                                  .frequency_hz = side * (frame->frequency_hz - input->center_hz),
                                  .drift_hz_per_s = side * frame->drift_hz_per_s};
    const size_t step = (size_t)fmax(1, input->rate_hz / least_rate_hz);
    const double flat_hz = flat_share * input->rate_hz / (double)step;
    const struct series series =
        burst_decimate(arena, &held, step, flat_hz, &carrier, frame->mirrored);
    const struct fgb_baseband baseband = {
        .sums = arena_calloc(arena, series.count + 1, sizeof(double complex)),
        .count = series.count,
        .rate_hz = series.rate_hz,
        .start_s = series.start_s - 0.5 / series.rate_hz,
        .end_s = series.start_s + ((double)series.count - 0.5) / series.rate_hz,
        .offset_hz = carrier.frequency_hz,
        .half_width_hz = clamp(flat_share * input->rate_hz - fabs(carrier.frequency_hz),
                               least_half_width_hz, flat_hz),
        .input_rate_hz = input->rate_hz,
        .clipped_fraction = clipped_fraction,
    };
    for (size_t i = 0; i < series.count; i++) {
        const float complex sample = isfinite(power_of(series.samples[i])) ? series.samples[i] : 0;
        baseband.sums[i + 1] = baseband.sums[i] + sample;
    }
    return baseband;
}

static double complex sum_until(const struct fgb_baseband *baseband, double time_s)
{
    const double place = (time_s - baseband->start_s) * baseband->rate_hz;
    if (!(place > 0)) {
        return 0;
    }
    if (place >= (double)baseband->count) {
        return baseband->sums[baseband->count];
    }
    const double complex *sums = baseband->sums + (size_t)place;
    return sums[0] + (sums[1] - sums[0]) * (place - floor(place));
}

double complex fgb_baseband_mean(const struct fgb_baseband *baseband, double middle_s,
                                 double width_s)
{
    return (sum_until(baseband, middle_s + width_s / 2) -
            sum_until(baseband, middle_s - width_s / 2)) /
           (width_s * baseband->rate_hz);
}

double fgb_baseband_blur_s(const struct fgb_baseband *baseband)
{
    return hypot(rise_bandwidth_product / baseband->half_width_hz, 1 / baseband->rate_hz);
}

/* Clipping I and Q pulls the phase towards the corners of a square. At worst the error is a
 * sawtooth, whose harmonic k has 1 / 2k radians and turns 4k times as fast as the carrier. It
 * averages out unless that, once aliased, is slow or in step with the bits. */
double fgb_baseband_clipping_rad(const struct fgb_baseband *baseband)
{
    enum { HARMONICS = 8 };
    const double averaging_hz = 10; /* one turn in the shortest stretch that is averaged */
    double error_rad = 0;
    for (int k = 1; k <= HARMONICS; k++) {
        const double beat_hz =
            fabs(remainder(4 * k * baseband->offset_hz, baseband->input_rate_hz));
        const double share = fmax(averaging_hz, FGB_BIT_RATE_HZ / k) / fmax(beat_hz, averaging_hz);
        error_rad += fmin(share, 1) / (2 * k);
    }
    return baseband->clipped_fraction * fmin(error_rad, M_PI / 4);
}
