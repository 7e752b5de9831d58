#include "demod/fgb/search.h"

#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/ranking.h"

#include <stdbool.h>
#include <string.h>

enum {
    SIZE = 2 * FGB_SEARCH_HOP,
    GROUP = 128, /* bins; the floor is taken from three groups, which is 2.4 kHz */
    ONSET_HOPS = 3,
    DISJOINT_HOPS = 2, /* FFTs this far apart share no sample */
    HISTORY = ONSET_HOPS + 2 * DISJOINT_HOPS + 1,
    TONE_REACH = 8, /* bins: 50 Hz */
    LOOKS = 256,    /* remembered: eight full hops, which is as far as a search goes back */
};

/* A carrier at 26.5 dB-Hz reaches 30 to 48; noise passes this about once a second. */
static const float threshold = 12.5F;
/* Over the same bin ONSET_HOPS earlier. It keeps steady carriers out. */
static const float onset_ratio = 2.5F;
/* To predict a tone from two earlier FFTs makes the noise this many times stronger. */
static const float prediction_noise = 4;
/* Over what was unforeseen ONSET_HOPS earlier. It keeps tones that always wander out. */
static const float disturbance_ratio = 5;
/* The mean of exponentially distributed powers, over their geometric mean. */
static const float mean_over_geometric = 1.781F;
/* Under two bins: carriers this near are one. */
static const double same_carrier_hz = 10;
/* A carrier that has been looked at is offered again only if it has grown by this much, as it does
 * when the window comes to hold the whole of it, or what lay over it is cancelled. */
static const float retry_ratio = 1.5F;

struct fgb_search {
    const struct band *band;
    struct fft *fft;
    size_t low; /* bins, with zero frequency in the middle */
    size_t high;
    int64_t expected_center;
    unsigned hop;
    float window[SIZE];
    float complex spectra[HISTORY][SIZE];
    float power[SIZE]; /* of the latest */
    struct fgb_candidate looks[LOOKS];
    size_t look_count; /* ever */
};

static size_t bin_at(double frequency_hz)
{
    return (size_t)lround(SIZE * (0.5 + frequency_hz / BAND_RATE_HZ));
}

struct fgb_search *fgb_search_create(struct arena *arena, const struct band *band)
{
    struct fgb_search *search = arena_calloc(arena, 1, sizeof *search);
    search->fft = arena_fft(arena, SIZE, FFT_FORWARD, FFT_MEASURE);
    search->band = band;
    search->low = bin_at(fmax(band->low_hz, band->watched_hz - BAND_REACH_HZ));
    search->high = bin_at(fmin(band->high_hz, band->watched_hz + BAND_REACH_HZ));
    search->expected_center = INT64_MIN;
    fft_fill_window(search->window, SIZE, 2);
    return search;
}

static void measure(struct fgb_search *search, int64_t center)
{
    const struct fft *fft = search->fft;
    ring_read(search->band->residual, center - SIZE / 2, SIZE, fft->input);
    fft_transform_windowed(fft, search->window);
    search->hop++;
    memcpy(search->spectra[search->hop % HISTORY], fft->output, sizeof search->spectra[0]);
}

static float complex bin_before(const struct fgb_search *search, unsigned hops, size_t bin)
{
    return search->spectra[(search->hop - hops) % HISTORY][bin];
}

/* Carriers barely move a geometric mean. The bits of a float are nearly its logarithm. */
static float noise_floor(const float *power, size_t count)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = 0;
        memcpy(&bits, &power[i], sizeof bits);
        sum += bits >> 8U;
    }
    const uint32_t bits = count > 0 ? (uint32_t)(sum / count) << 8U : 0;
    float mean = 0;
    memcpy(&mean, &bits, sizeof mean);
    return mean_over_geometric * mean;
}

static float highest_near(const struct fgb_search *search, unsigned hops, size_t bin, size_t reach)
{
    float highest = 0;
    for (size_t i = bin - reach; i <= bin + reach; i++) {
        highest = fmaxf(highest, power_of(bin_before(search, hops, i)));
    }
    return highest;
}

/* A steady tone turns by the same angle in each hop. This is the power that it does not explain. */
static float unforeseen_power(const struct fgb_search *search, unsigned hops, size_t bin)
{
    const float complex last = bin_before(search, hops + DISJOINT_HOPS, bin);
    const float complex turn = last * conjf(bin_before(search, hops + 2 * DISJOINT_HOPS, bin));
    const float size = cabsf(turn);
    return power_of(bin_before(search, hops, bin) - (size > 0 ? last * (turn / size) : 0));
}

static bool is_near_tone(const struct fgb_search *search, size_t bin, float floor)
{
    const float earlier = highest_near(search, ONSET_HOPS, bin, TONE_REACH);
    const float earliest = highest_near(search, HISTORY - 1, bin, TONE_REACH);
    return fminf(earlier, earliest) > fmaxf(threshold * floor, fmaxf(earlier, earliest) / 2);
}

/* Each of these returns the power of a carrier that has come on in the bin, or 0. */

static float power_in_the_open(const struct fgb_search *search, size_t bin, double *offset)
{
    const float *power = search->power + bin;
    if (power[0] < highest_near(search, 0, bin, 2) ||
        power[0] < onset_ratio * highest_near(search, ONSET_HOPS, bin, 1)) {
        return 0;
    }
    *offset = parabola_peak(power[-1], power[0], power[1]);
    return power[0];
}

static float power_under_a_tone(const struct fgb_search *search, size_t bin, float floor,
                                double *offset)
{
    const float power = unforeseen_power(search, 0, bin);
    if (power <= prediction_noise * threshold * floor || !is_near_tone(search, bin, floor)) {
        return 0;
    }
    for (size_t i = bin - 2; i <= bin + 2; i++) {
        if (power < unforeseen_power(search, 0, i) ||
            power < disturbance_ratio * unforeseen_power(search, ONSET_HOPS, i)) {
            return 0;
        }
    }
    *offset = parabola_peak(unforeseen_power(search, 0, bin - 1), power,
                            unforeseen_power(search, 0, bin + 1));
    return power;
}

void fgb_search_note_look(struct fgb_search *search, const struct fgb_candidate *candidate)
{
    search->looks[search->look_count++ % LOOKS] = *candidate;
}

void fgb_search_forget_looks(struct fgb_search *search, double frequency_hz, double reach_hz)
{
    for (struct fgb_candidate *look = search->looks; look < search->looks + LOOKS; look++) {
        look->strength = fabs(look->frequency_hz - frequency_hz) < reach_hz ? 0 : look->strength;
    }
}

static bool was_looked_at(const struct fgb_search *search, const struct fgb_candidate *candidate)
{
    for (const struct fgb_candidate *look = search->looks; look < search->looks + LOOKS; look++) {
        const int64_t since = candidate->center - look->center;
        if (since >= 0 && since < (int64_t)ONSET_HOPS * FGB_SEARCH_HOP &&
            fabs(look->frequency_hz - candidate->frequency_hz) < same_carrier_hz &&
            candidate->strength < retry_ratio * look->strength) {
            return true;
        }
    }
    return false;
}

static void examine_bin(const struct fgb_search *search, int64_t center, size_t bin, float floor,
                        struct fgb_candidates *found)
{
    double offset = 0;
    float power = power_in_the_open(search, bin, &offset);
    power = power > 0 ? power : power_under_a_tone(search, bin, floor, &offset);
    if (power == 0) {
        return;
    }
    const float window_gain = SIZE / 2.0F;
    const struct fgb_candidate candidate = {
        .center = center,
        .frequency_hz = (((double)bin + offset) / SIZE - 0.5) * BAND_RATE_HZ,
        .strength = power / floor,
        .power = power / (window_gain * window_gain),
        .near_tone = is_near_tone(search, bin, floor),
    };
    if (!was_looked_at(search, &candidate)) {
        found->dropped += found->count == FGB_MAX_CANDIDATES;
        found->count = ranking_insert(found->list, found->count, FGB_MAX_CANDIDATES, &candidate,
                                      sizeof candidate);
    }
}

void fgb_search_execute(struct fgb_search *search, int64_t center, struct fgb_candidates *found)
{
    for (int back = center == search->expected_center ? 0 : HISTORY - 1; back >= 0; back--) {
        measure(search, center - (int64_t)back * FGB_SEARCH_HOP);
    }
    search->expected_center = center + FGB_SEARCH_HOP;
    float *power = search->power;
    for (size_t i = search->low - 1; i <= search->high; i++) {
        power[i] = power_of(search->fft->output[i]);
    }

    found->count = 0;
    found->dropped = 0;
    for (size_t first = search->low; first < search->high; first += GROUP) {
        /* At the edge of the band, what lies beyond may be a filter's skirt. */
        const size_t end = smaller_size(first + GROUP, search->high);
        const size_t from = first == search->low ? first : first - GROUP;
        const float floor =
            noise_floor(power + from, smaller_size(end + GROUP, search->high) - from);
        for (size_t bin = first; bin < end && floor > 0; bin++) {
            if (power[bin] > threshold * floor) {
                examine_bin(search, center, bin, floor, found);
            }
        }
    }
}
