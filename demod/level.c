#include "demod/level.h"

#include "dsp/arithmetic.h"

enum { LOOKS_BEFORE = 6, LOOKS_AFTER = 2, LOOKS = LOOKS_BEFORE + LOOKS_AFTER };

/* Some 27 transforms of the periodogram. */
static const double look_s = 0.12;
/* Clears a transmitter's ramps and the filters' tails. */
static const double guard_s = 0.02;
/* A look that is 1 dB over the quietest holds something else, such as a long carrier. */
static const double quiet_ratio = 1.26;

static const struct {
    double reach_hz;     /* of the noise that matters to it */
    double residue_dbhz; /* no burst leaves more of itself than would read as this */
} generations[] = {
    [GENERATION_FGB] = {.reach_hz = 5e3, .residue_dbhz = 55},
    [GENERATION_SGB] = {.reach_hz = 17e3, .residue_dbhz = 52},
};
/* The noise within a burst is measured on few samples, and may be this far out: 0.5 dB. */
static const double scatter_ratio = 1.12;
/* Input with no noise at all reads as this. */
static const double highest_dbhz = 140;

/* NAN if there is no input on either side of the burst. */
static double quiet_density(const struct band *band, const struct frame *frame)
{
    const double carrier_hz = frame->frequency_hz - band->center_hz;
    const double reach_hz = generations[frame->generation].reach_hz;
    double densities[LOOKS];
    double least = INFINITY;
    for (int i = 0; i < LOOKS; i++) {
        const double start_s = frame->offset_s + (i - LOOKS_BEFORE) * look_s +
                               (i < LOOKS_BEFORE ? -guard_s : frame->duration_s + guard_s);
        float power[PERIODOGRAM_BINS];
        const double held =
            periodogram_execute(band->periodogram, band->residual, band_samples(start_s),
                                (size_t)band_samples(look_s), power);
        densities[i] = held == 1 ? band_median_density(band, power, carrier_hz - reach_hz,
                                                       carrier_hz + reach_hz)
                                 : NAN;
        least = fmin(least, densities[i]);
    }
    double sum = 0;
    double count = 0;
    for (int i = 0; i < LOOKS; i++) {
        sum += densities[i] <= quiet_ratio * least ? densities[i] : 0;
        count += densities[i] <= quiet_ratio * least;
    }
    return count > 0 ? sum / count : NAN;
}

void level_use_quiet_band(const struct band *band, struct frame *frame)
{
    /* These are noise densities over the burst's power. */
    const double during = pow(10, -frame->cn0_dbhz / 10);
    const double residue = pow(10, -generations[frame->generation].residue_dbhz / 10);
    const double outside = quiet_density(band, frame) / pow(10, frame->level_dbfs / 10);
    if (isnan(outside) || isnan(during)) {
        return;
    }
    /* Noise that came only with the burst is real, as far as the residue cannot explain it. A
     * converter that clips also squeezes the noise, so nothing of it is. */
    const double noise =
        frame->clipped ? outside
                       : clamp(outside, during / scatter_ratio - residue, during * scatter_ratio);
    frame->cn0_dbhz = fmin(-decibels(noise), highest_dbhz);
    if (frame->relayed) {
        frame->copies[0].cn0_dbhz = frame->cn0_dbhz;
    }
}
