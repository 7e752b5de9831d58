/* The floor is a median over frequency, which narrow signals do not move, and then over time, which
 * keeps a step as sharp as it came. */
#include "dsp/gain_profile.h"

#include "dsp/arithmetic.h"
#include "dsp/no_input.h"
#include "dsp/quantile.h"

#include <string.h>

enum {
    BINS = 2 * GAIN_PROFILE_HOP,
    SMOOTHED_BINS = 1000, /* in all the hops of one median, which then scatters by 0.4 dB */
    GLANCE_STRIDE = 16,
    MAX_REACH = 50, /* hops each way */
};

/* The gain changed if the floor's highest and lowest twentieths are 4 dB apart; noise gives 1.4. A
 * glance at a few hops comes first, with no median over time. It wants 5 dB, and noise gives 3.8.
 */
static const double outer_share = 0.05;
static const float least_change = 2.5F;
static const float least_glanced_change = 3.2F;
/* 40 dB down. What is lower is a drop-out, and would only be noise if it were brought up. */
static const float least_gain = 0.01F;

struct gain_meter {
    struct fft *fft;
    size_t low_bin;
    size_t bin_count;
    float window[BINS];
    float floors[GAIN_PROFILE_MAX_HOPS];
    struct gain_profile profile;
};

struct gain_meter *gain_meter_create(struct arena *arena, double low, double high)
{
    struct gain_meter *meter = arena_calloc(arena, 1, sizeof *meter);
    meter->fft = arena_fft(arena, BINS, FFT_FORWARD, FFT_ESTIMATE);
    meter->low_bin = (size_t)clamp(ceil(BINS * (0.5 + low)), 0, BINS - 1);
    meter->bin_count =
        (size_t)clamp(BINS * (0.5 + high), (double)meter->low_bin, BINS - 1) + 1 - meter->low_bin;
    fft_fill_window(meter->window, BINS, 2);
    return meter;
}

static float floor_at(const struct gain_meter *meter, const struct ring *ring, size_t hop)
{
    const struct fft *fft = meter->fft;
    const int64_t middle =
        meter->profile.first + (int64_t)(hop * GAIN_PROFILE_HOP + GAIN_PROFILE_HOP / 2);
    ring_read(ring, middle - BINS / 2, BINS, fft->input);
    fft_transform_windowed(fft, meter->window);
    float powers[BINS];
    for (size_t i = 0; i < meter->bin_count; i++) {
        powers[i] = power_of(fft->output[meter->low_bin + i]);
    }
    return quantile(powers, meter->bin_count, 0.5);
}

static float median_near(const struct gain_meter *meter, size_t hop)
{
    const size_t reach = smaller_size(SMOOTHED_BINS / (2 * meter->bin_count), MAX_REACH);
    const size_t first = hop - smaller_size(hop, reach);
    const size_t count = smaller_size(hop + reach + 1, meter->profile.hops) - first;
    float near[2 * MAX_REACH + 1];
    memcpy(near, meter->floors + first, count * sizeof *near);
    return quantile(near, count, 0.5);
}

/* Returns the highest of the floors if they differ by this much, and else 0. It reorders them. */
static float highest_if_changing(float *floors, size_t count, float change)
{
    size_t present = 0;
    for (size_t i = 0; i < count; i++) {
        floors[present] = floors[i];
        present += holds_input(floors[i]);
    }
    const float highest = quantile(floors, present, 1 - outer_share);
    return highest > change * quantile(floors, present, outer_share) ? highest : 0;
}

const struct gain_profile *gain_meter_execute(struct gain_meter *meter, const struct ring *ring,
                                              int64_t first, size_t count)
{
    struct gain_profile *profile = &meter->profile;
    profile->first = first;
    profile->hops = smaller_size(count / GAIN_PROFILE_HOP, GAIN_PROFILE_MAX_HOPS);
    const size_t glances = profile->hops / GLANCE_STRIDE;
    for (size_t i = 0; i < glances; i++) {
        meter->floors[i] = floor_at(meter, ring, i * GLANCE_STRIDE);
    }
    if (highest_if_changing(meter->floors, glances, least_glanced_change) == 0) {
        return NULL;
    }
    for (size_t hop = 0; hop < profile->hops; hop++) {
        meter->floors[hop] = floor_at(meter, ring, hop);
    }
    for (size_t hop = 0; hop < profile->hops; hop++) {
        profile->gains[hop] = median_near(meter, hop);
    }
    memcpy(meter->floors, profile->gains, profile->hops * sizeof *meter->floors);
    const float highest = highest_if_changing(meter->floors, profile->hops, least_change);
    if (highest == 0) {
        return NULL;
    }
    for (size_t hop = 0; hop < profile->hops; hop++) {
        const float gain = sqrtf(profile->gains[hop] / highest);
        profile->gains[hop] = gain > least_gain ? gain : 1;
    }
    return profile;
}
