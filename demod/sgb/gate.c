#include "demod/sgb/gate.h"

#include "demod/monitor.h"
#include "demod/sgb/signal.h"
#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

#include <string.h>

enum { LEAST_HISTORY = 4 }; /* blocks: more than a burst, in which a capture may begin */

/* Each way. It holds most of an SGB's power, and a wider band would add mostly noise. */
static const double reach_hz = 30e3;
/* A burst at 33 dB-Hz adds 3.2 %. A level scatters by 0.7 %, and two in a row have to pass. */
static const float opening_ratio = 1.022F;
/* Low enough to find the gaps in heavy traffic. */
static const double quiet_share = 0.2;
/* Times the median. It takes out carriers and narrow signals. */
static const double bin_limit = 1.5;

/* 0 if most of the stretch is outside the input. */
static float level_of(const struct sgb_gate *gate, int64_t first, size_t count)
{
    float power[PERIODOGRAM_BINS];
    if (periodogram_execute(gate->band->periodogram, gate->band->residual, first, count, power) <
        0.5) {
        return 0;
    }
    const double low_hz = sgb_nominal_hz(gate->band) - reach_hz;
    const double high_hz = low_hz + 2 * reach_hz;
    const float limit =
        (float)(bin_limit * BAND_RATE_HZ * band_median_density(gate->band, power, low_hz, high_hz));
    float sum = 0;
    for (size_t bin = band_bin(gate->band, low_hz); bin <= band_bin(gate->band, high_hz); bin++) {
        sum += power[bin] < limit ? power[bin] : limit;
    }
    return sum;
}

void sgb_gate_learn(struct sgb_gate *gate, int64_t first, size_t count)
{
    const float level = level_of(gate, first, count);
    if (level > 0) {
        gate->levels[gate->learned++ % SGB_GATE_HISTORY] = level;
    }
}

/* 0 until it is known. */
static float quiet_level(const struct sgb_gate *gate)
{
    const size_t known = smaller_size(gate->learned, SGB_GATE_HISTORY);
    if (known < LEAST_HISTORY) {
        return 0;
    }
    float levels[SGB_GATE_HISTORY];
    memcpy(levels, gate->levels, sizeof levels);
    /* Of the first few, all but one may hold a burst. */
    return quantile(levels, known, (double)known * quiet_share <= 1 ? 0 : quiet_share);
}

bool sgb_gate_is_open(const struct sgb_gate *gate, int64_t first, size_t count)
{
    const float limit = opening_ratio * quiet_level(gate);
    /* In two halves, so that an FGB is too short to open it. */
    return level_of(gate, first, count / 2) > limit &&
           level_of(gate, first + (int64_t)count / 2, count / 2) > limit;
}
