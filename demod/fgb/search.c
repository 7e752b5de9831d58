#include "demod/fgb/search.h"

#include "dsp/arithmetic.h"
#include "dsp/fft.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIZE = 2 * FGB_SEARCH_HOP,
    GROUP = 128, /* bins; the floor is taken from three groups, which is 2.4 kHz */
    ONSET_HOPS = 3,
    HISTORY = ONSET_HOPS + 1,
};

/* A carrier at 26.5 dB-Hz reaches 30 to 48; noise passes this about once a second. */
static const float threshold = 12.5F;
/* Over the same bin ONSET_HOPS earlier. It keeps steady carriers out. */
static const float onset_ratio = 2.5F;
/* The mean of exponentially distributed powers, over their geometric mean. */
static const float mean_over_geometric = 1.781F;
/* A carrier that has been offered is offered again only if it has grown by this much. */
static const float retry_ratio = 1.5F;

struct fgb_search {
    const struct band *band;
    struct fft *fft;
    size_t low; /* bins, with zero frequency in the middle */
    size_t high;
    int64_t expected_center;
    unsigned hop;
    float window[SIZE];
    float power[HISTORY][SIZE];
    struct fgb_candidates offered[HISTORY];
};

static size_t bin_at(double frequency_hz)
{
    return (size_t)lround(SIZE * (0.5 + frequency_hz / BAND_RATE_HZ));
}

struct fgb_search *fgb_search_create(const struct band *band)
{
    struct fgb_search *search = calloc(1, sizeof *search);
    if (search == NULL || (search->fft = fft_create(SIZE, FFT_FORWARD, FFT_MEASURE)) == NULL) {
        free(search);
        return NULL;
    }
    search->band = band;
    search->low = bin_at(fmax(band->low_hz, band->watched_hz - BAND_REACH_HZ));
    search->high = bin_at(fmin(band->high_hz, band->watched_hz + BAND_REACH_HZ));
    search->expected_center = INT64_MIN;
    /* Hann; alternating signs put zero frequency in the middle. */
    for (size_t i = 0; i < SIZE; i++) {
        search->window[i] = (float)((i % 2 == 0 ? 1 : -1) * pow(sin(M_PI * (double)i / SIZE), 2));
    }
    return search;
}

void fgb_search_destroy(struct fgb_search *search)
{
    if (search != NULL) {
        fft_destroy(search->fft);
        free(search);
    }
}

static void measure(struct fgb_search *search, int64_t center)
{
    const struct fft *fft = search->fft;
    ring_read(search->band->residual, center - SIZE / 2, SIZE, fft->input);
    for (size_t i = 0; i < SIZE; i++) {
        fft->input[i] *= search->window[i];
    }
    fft_transform(fft);
    search->hop++;
    search->offered[search->hop % HISTORY].count = 0;
    float *power = search->power[search->hop % HISTORY];
    for (size_t i = search->low - 2; i < search->high + 2; i++) {
        power[i] = power_of(fft->output[i]);
    }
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

static float highest_near(const float *power, size_t bin)
{
    return fmaxf(power[bin], fmaxf(power[bin - 1], power[bin + 1]));
}

static bool was_offered(const struct fgb_search *search, const struct fgb_candidate *candidate)
{
    for (unsigned back = 1; back < ONSET_HOPS; back++) {
        const struct fgb_candidates *offered = &search->offered[(search->hop - back) % HISTORY];
        for (size_t i = 0; i < offered->count; i++) {
            if (fabs(offered->list[i].frequency_hz - candidate->frequency_hz) < 10 &&
                candidate->strength < retry_ratio * offered->list[i].strength) {
                return true;
            }
        }
    }
    return false;
}

static void insert(struct fgb_candidates *found, const struct fgb_candidate *candidate)
{
    if (found->count == FGB_MAX_CANDIDATES) {
        found->dropped++;
        if (candidate->strength <= found->list[FGB_MAX_CANDIDATES - 1].strength) {
            return;
        }
        found->count--;
    }
    size_t place = found->count++;
    for (; place > 0 && found->list[place - 1].strength < candidate->strength; place--) {
        found->list[place] = found->list[place - 1];
    }
    found->list[place] = *candidate;
}

void fgb_search_execute(struct fgb_search *search, int64_t center, struct fgb_candidates *found)
{
    for (int back = center == search->expected_center ? 0 : ONSET_HOPS; back >= 0; back--) {
        measure(search, center - (int64_t)back * FGB_SEARCH_HOP);
    }
    search->expected_center = center + FGB_SEARCH_HOP;
    const float *power = search->power[search->hop % HISTORY];
    const float *earlier = search->power[(search->hop - ONSET_HOPS) % HISTORY];

    found->count = 0;
    found->dropped = 0;
    for (size_t first = search->low; first < search->high; first += GROUP) {
        /* At the edge of the band, what lies beyond may be a filter's skirt. */
        const size_t end = smaller_size(first + GROUP, search->high);
        const size_t from = first == search->low ? first : first - GROUP;
        const float floor =
            noise_floor(power + from, smaller_size(end + GROUP, search->high) - from);
        for (size_t bin = first; bin < end; bin++) {
            if (power[bin] <= threshold * floor || power[bin] < highest_near(power, bin - 1) ||
                power[bin] < highest_near(power, bin + 1) ||
                power[bin] < onset_ratio * highest_near(earlier, bin) || floor == 0) {
                continue;
            }
            const double offset = parabola_peak(power[bin - 1], power[bin], power[bin + 1]);
            const struct fgb_candidate candidate = {
                center, (((double)bin + offset) / SIZE - 0.5) * BAND_RATE_HZ, power[bin] / floor};
            if (!was_offered(search, &candidate)) {
                insert(found, &candidate);
            }
        }
    }
    search->offered[search->hop % HISTORY] = *found;
}
