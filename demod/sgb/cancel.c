/* Each rail is first fitted with half-sine chips. If the burst is strong, the true shape of its
 * chips, filters and all, is then learned from what is left. */
#include "demod/sgb/cancel.h"

#include "dsp/arithmetic.h"
#include "dsp/no_input.h"

#include <string.h>

enum {
    MARGIN_CHIPS = 8,
    MAX_SAMPLES = BAND_SAMPLES_PER_CHIP * (SGB_CHIPS + 2 * MARGIN_CHIPS),
    POINTS = 32, /* across one chip */
    SPAN = 5,    /* chips that a pulse covers */
};

/* A point of the pulse with fewer samples than this is shrunk, since it is mostly noise. */
static const float least_samples_at_a_point = 64;
/* The burst's share of the band's power. Below it, a learned shape would be mostly noise. */
static const double learning_share = 0.1;

struct sgb_canceller {
    const struct band *band;
    int8_t levels[SGB_RAILS][SGB_CHIPS + 2 * MARGIN_CHIPS];
    float complex samples[MAX_SAMPLES];
    float complex carrier[MAX_SAMPLES];
    size_t count;
    double first_point; /* of I at sample 0, from the start of `levels` */
    double point_step;
};

struct pulse {
    float complex points[POINTS][SPAN];
};

struct sgb_canceller *sgb_canceller_create(struct arena *arena, const struct band *band)
{
    struct sgb_canceller *canceller = arena_calloc(arena, 1, sizeof *canceller);
    canceller->band = band;
    return canceller;
}

static size_t point_at(const struct sgb_canceller *self, size_t rail, size_t sample)
{
    return (size_t)(long)(self->first_point + (double)sample * self->point_step) -
           rail * POINTS / 2;
}

/* The mean of the samples at each point of a chip, for the chips within `reach` of their own. */
static void measure_pulse(const struct sgb_canceller *self, size_t rail, size_t reach,
                          struct pulse *pulse, float counts[POINTS])
{
    memset(pulse, 0, sizeof *pulse);
    memset(counts, 0, POINTS * sizeof *counts);
    for (size_t i = 0; i < self->count; i++) {
        const size_t point = point_at(self, rail, i);
        const int8_t *levels = self->levels[rail] + point / POINTS - SPAN / 2;
        const float complex value = self->samples[i] * conjf(self->carrier[i]);
        for (size_t chip = SPAN / 2 - reach; chip <= SPAN / 2 + reach; chip++) {
            pulse->points[point % POINTS][chip] += value * (float)levels[chip];
        }
        counts[point % POINTS] += power_of(self->carrier[i]);
    }
    for (size_t point = 0; point < POINTS; point++) {
        for (size_t chip = 0; chip < SPAN; chip++) {
            pulse->points[point][chip] /= fmaxf(counts[point], least_samples_at_a_point);
        }
    }
}

static void fit_half_sine(struct pulse *pulse, const float counts[POINTS])
{
    float shape[POINTS];
    float complex match = 0;
    float energy = 1;
    for (size_t point = 0; point < POINTS; point++) {
        shape[point] = sinf((float)M_PI * ((float)point + 0.5F) / POINTS);
        match += counts[point] * shape[point] * pulse->points[point][SPAN / 2];
        energy += counts[point] * shape[point] * shape[point];
    }
    for (size_t point = 0; point < POINTS; point++) {
        pulse->points[point][SPAN / 2] = shape[point] * match / energy;
    }
}

static void subtract_pulse(struct sgb_canceller *self, size_t rail, size_t reach,
                           const struct pulse *pulse)
{
    for (size_t i = 0; i < self->count; i++) {
        const size_t point = point_at(self, rail, i);
        const int8_t *levels = self->levels[rail] + point / POINTS - SPAN / 2;
        float complex value = 0;
        for (size_t chip = SPAN / 2 - reach; chip <= SPAN / 2 + reach; chip++) {
            value += pulse->points[point % POINTS][chip] * (float)levels[chip];
        }
        self->samples[i] -= value * self->carrier[i];
    }
}

/* Returns the power of the pulses that it took out. */
static double cancel_rails(struct sgb_canceller *self, bool learn)
{
    double power = 0;
    for (size_t rail = 0; rail < SGB_RAILS; rail++) {
        struct pulse pulse;
        float counts[POINTS];
        measure_pulse(self, rail, learn ? SPAN / 2 : 0, &pulse, counts);
        if (!learn) {
            fit_half_sine(&pulse, counts);
        }
        subtract_pulse(self, rail, learn ? SPAN / 2 : 0, &pulse);
        for (size_t point = 0; point < POINTS; point++) {
            power +=
                SPAN * mean_power(pulse.points[point], SPAN) * counts[point] / (double)self->count;
        }
    }
    return power;
}

static double cancel_path(struct sgb_canceller *self, const struct sgb_burst *burst, unsigned path)
{
    const double start_s = burst->starts_s[path];
    const int64_t first = band_samples(start_s) - 2 * SPAN;
    self->count =
        smaller_size(MAX_SAMPLES, (size_t)band_samples((SGB_CHIPS + SPAN) / burst->chip_rate_hz));
    self->point_step = POINTS * burst->chip_rate_hz / BAND_RATE_HZ;
    self->first_point =
        POINTS * (MARGIN_CHIPS + (band_seconds(first) - start_s) * burst->chip_rate_hz);
    mend_read(&burst->mend, self->band->residual, burst->hit.start + first, self->count,
              self->samples);

    channel_estimate_render(&burst->estimate, path, &burst->chirp,
                            band_series(self->carrier, first, self->count));
    const double gain_power = mean_power(burst->estimate.gains[path], burst->estimate.count);
    const float scale = gain_power > 0 ? (float)(1 / sqrt(gain_power)) : 0;
    for (size_t i = 0; i < self->count; i++) {
        self->carrier[i] *= holds_input(self->samples[i]) ? scale : 0;
    }

    const double total = mean_power(self->samples, self->count);
    double power = cancel_rails(self, false);
    if (power > learning_share * total) {
        power += cancel_rails(self, true);
    }
    mend_replace(&burst->mend, self->band->residual, burst->hit.start + first, self->count,
                 self->samples);
    return power * mend_source_power(&burst->mend, burst->hit.start + first, self->count);
}

double sgb_cancel(struct sgb_canceller *self, const struct sgb_burst *burst,
                  const uint8_t bits[BITS_SIZE])
{
    int8_t chips[SGB_RAILS][SGB_CHIPS];
    sgb_spread(burst->hit.mode, bits, chips);
    for (size_t rail = 0; rail < SGB_RAILS; rail++) {
        memcpy(self->levels[rail] + MARGIN_CHIPS, chips[rail], sizeof chips[rail]);
    }
    double power = 0;
    for (unsigned path = 0; path < burst->paths; path++) {
        power += cancel_path(self, burst, path);
    }
    return power;
}
