#include "dsp/channel_estimate.h"

#include "dsp/arithmetic.h"
#include "dsp/line.h"

void channel_estimate_render(const struct channel_estimate *estimate, unsigned path,
                             const struct chirp *removed, struct series series)
{
    const double first = (series.start_s - estimate->start_s) / estimate->piece_s;
    const double step = 1 / (series.rate_hz * estimate->piece_s);
    for (size_t i = 0; i < series.count; i++) {
        const double position = clamp(first + (double)i * step, 0, (double)estimate->count - 1);
        const size_t before = smaller_size((size_t)position, estimate->count - 2);
        const float complex *pair = estimate->gains[path] + before;
        series.samples[i] = pair[0] + (pair[1] - pair[0]) * (float)(position - (double)before);
    }
    const struct chirp whole = chirp_product(removed, &estimate->chirp);
    chirp_apply(&whole, series);
}

/* Weighted least squares on the turn from each piece to the next. */
struct chirp channel_estimate_trend(const struct channel_estimate *estimate)
{
    const float complex *gains = estimate->gains[0];
    struct line line = {0};
    for (size_t i = 1; i < estimate->count; i++) {
        const float complex turn = gains[i] * conjf(gains[i - 1]);
        const double time_s =
            estimate->start_s + ((double)i - 0.5) * estimate->piece_s - estimate->chirp.epoch_s;
        if (turn != 0) {
            line_add(&line, time_s, cargf(turn) / (2 * M_PI * estimate->piece_s), cabsf(turn));
        }
    }
    struct chirp trend = estimate->chirp;
    if (line.xx > 0) {
        trend.frequency_hz += line_at(&line, line_slope(&line), 0);
        trend.drift_hz_per_s += line_slope(&line);
    }
    return trend;
}
