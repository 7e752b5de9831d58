#include "demod/sgb/search.h"

#include "demod/sgb/chip_sums.h"
#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/instruction_set.h"
#include "dsp/pool.h"
#include "dsp/ranking.h"

#include <string.h>

enum {
    POLARITIES = 2,
    BATCH = 5,  /* sub-bands that the threads work on together */
    SHARES = 8, /* into which the delays of each are split */
    SHARE_DELAYS = BLOCK_DELAYS / SHARES,
    MAX_PEAKS = 32, /* in a share, for one mode and polarity */
    PREAMBLE_FFT_SIZE = 2048,
};

_Static_assert(BLOCK_DELAYS % (SHARES * CORRELATOR_DELAY_MULTIPLE) == 0,
               "each share has whole vectors of delays");
_Static_assert((int)SGB_DEPTH_80_MS == CORRELATOR_MAX_SEGMENTS &&
                   (int)CORRELATOR_MAX_SEGMENTS <= PREAMBLE_SEGMENTS &&
                   (int)PREAMBLE_SEGMENTS <= PREAMBLE_FFT_SIZE,
               "each test fits the preamble");

/* The second test looks a little past the first one's reach. */
static const double reach_margin = 1.05;
/* Of the second test. A burst at 27 dB-Hz gives about 60; noise passes a few times an hour. */
static const float preamble_threshold = 25;

struct peak {
    double power;
    size_t delay;
};

struct sgb_search {
    const struct band *band;
    correlate_function *correlate;
    struct whitener *whitener;
    struct fft *fft;
    struct pool *pool;
    struct correlator_twiddle twiddles[CORRELATOR_MAX_SEGMENTS];
    struct correlator_segment segments[MODE_COUNT][POLARITIES][PREAMBLE_SEGMENTS];

    int64_t first;
    struct sgb_hits found; /* in earlier batches */
    size_t batch_count;
    struct sgb_subband subbands[BATCH];
    struct chip_sums sums[BATCH];
    struct sgb_hits hits[BATCH * SHARES];
};

struct sgb_search *sgb_search_create(struct arena *arena, const struct band *band,
                                     const struct sgb_codes *codes, unsigned threads)
{
    struct sgb_search *search = arena_calloc(arena, 1, sizeof *search);
    search->band = band;
    search->correlate = FASTEST_OF(correlate);
    search->whitener = sgb_whitener_create(arena, band, 2 * SUBBAND_SAMPLES, true);
    search->fft = arena_fft(arena, PREAMBLE_FFT_SIZE, FFT_FORWARD, FFT_MEASURE);
    /* Last, so that a search which is under way ends before what it reads is released. */
    search->pool = pool_create(arena, threads);
    correlator_twiddles(search->twiddles);
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        for (unsigned i = 0; i < PREAMBLE_SEGMENTS; i++) {
            search->segments[mode][false][i] = chip_sums_segment(codes, mode, false, i);
            search->segments[mode][true][i] = chip_sums_segment(codes, mode, true, i);
        }
    }
    return search;
}

/* Keeps the highest local maxima. */
static size_t find_peaks(const uint16_t powers[SHARE_DELAYS], unsigned threshold,
                         struct peak peaks[MAX_PEAKS])
{
    size_t count = 0;
    for (size_t delay = 0; delay < SHARE_DELAYS; delay++) {
        const uint16_t power = powers[delay];
        if (power >= threshold && (delay == 0 || powers[delay - 1] < power) &&
            (delay + 1 == SHARE_DELAYS || powers[delay + 1] <= power)) {
            count = ranking_insert(peaks, count, MAX_PEAKS, &(struct peak){power, delay},
                                   sizeof *peaks);
        }
    }
    return count;
}

static int sum_terms(const int8_t *row, const uint32_t offsets[CORRELATOR_TERMS])
{
    return row[offsets[0]] + row[offsets[1]];
}

static float power_at(const float complex spectrum[PREAMBLE_FFT_SIZE], long bin)
{
    return power_of(spectrum[(unsigned long)bin % PREAMBLE_FFT_SIZE]);
}

/* `table` is at the hit's delay. Fills in its strength, and adds its frequency in the sub-band. */
static void test_whole_preamble(const struct sgb_search *search, struct correlator_table table,
                                struct sgb_hit *hit)
{
    _Alignas(FFT_ALIGNMENT) float complex correlations[PREAMBLE_FFT_SIZE];
    _Alignas(FFT_ALIGNMENT) float complex spectrum[PREAMBLE_FFT_SIZE];
    const struct correlator_segment *segments = search->segments[hit->mode][hit->inverted];
    int noise = 1;
    for (size_t i = 0; i < PREAMBLE_SEGMENTS; i++) {
        const struct correlator_segment *segment = &segments[i];
        const int real = sum_terms(table.real, segment->in_phase) +
                         sum_terms(table.imaginary, segment->quadrature);
        const int imaginary = sum_terms(table.imaginary, segment->in_phase) -
                              sum_terms(table.real, segment->quadrature);
        correlations[i] = complex_of((float)real, (float)imaginary);
        noise += real * real + imaginary * imaginary;
    }
    memset(correlations + PREAMBLE_SEGMENTS, 0,
           (PREAMBLE_FFT_SIZE - PREAMBLE_SEGMENTS) * sizeof *correlations);
    fft_transform_buffers(search->fft, correlations, spectrum);

    const double bin_hz = SEGMENT_RATE_HZ / PREAMBLE_FFT_SIZE;
    const long reach = lround(reach_margin * SGB_SUBBAND_REACH_HZ / bin_hz);
    long best = 0;
    float highest = 0;
    for (long bin = -reach; bin <= reach; bin++) {
        if (power_at(spectrum, bin) > highest) {
            highest = power_at(spectrum, bin);
            best = bin;
        }
    }
    /* A parabola through the amplitudes makes up for all but 0.1 dB of the loss between bins. */
    const float below = sqrtf(power_at(spectrum, best - 1));
    const float above = sqrtf(power_at(spectrum, best + 1));
    const double offset = parabola_peak(below, sqrtf(highest), above);
    const float amplitude = sqrtf(highest) + (above - below) * (float)offset / 4;
    hit->frequency_hz += ((double)best + offset) * bin_hz;
    hit->strength = amplitude * amplitude / (float)noise;
}

static void add_hit(struct sgb_hits *hits, const struct sgb_hit *hit)
{
    hits->count = ranking_insert(hits->list, hits->count, SGB_MAX_HITS, hit, sizeof *hit);
}

static void search_share(struct sgb_search *search, size_t job, enum mode mode, bool inverted)
{
    const struct sgb_subband *subband = &search->subbands[job / SHARES];
    const struct chip_sums *sums = &search->sums[job / SHARES];
    const size_t first_delay = job % SHARES * SHARE_DELAYS;
    const unsigned segments = subband->depths[mode];
    const struct correlator correlator = {
        .table = correlator_table_at(chip_sums_table(sums), first_delay),
        .segments = search->segments[mode][inverted],
        .segment_count = segments,
        .twiddles = search->twiddles,
    };
    uint16_t powers[SHARE_DELAYS];
    search->correlate(&correlator, SHARE_DELAYS, powers);

    /* False alarms go as the number of bins times e^-threshold. */
    const double threshold = subband->threshold + log((double)segments / CORRELATOR_MAX_SEGMENTS);
    const double noise = correlator_gain(segments) * segments * SEGMENT_NOISE_POWER;
    struct peak peaks[MAX_PEAKS];
    const size_t count = find_peaks(powers, (unsigned)(threshold * noise), peaks);
    for (size_t i = 0; i < count; i++) {
        const size_t delay = first_delay + peaks[i].delay;
        struct sgb_hit hit = {.start = search->first + 2 * (int64_t)delay,
                              .frequency_hz = sums->frequency_hz,
                              .mode = mode,
                              .inverted = inverted,
                              .strength = 0};
        test_whole_preamble(search, correlator_table_at(correlator.table, peaks[i].delay), &hit);
        if (hit.strength > preamble_threshold) {
            add_hit(&search->hits[job], &hit);
        }
    }
}

static void fill_job(void *context, size_t job)
{
    struct sgb_search *search = context;
    chip_sums_fill(&search->sums[job], search->whitener, search->subbands[job].frequency_hz);
}

static void search_job(void *context, size_t job)
{
    struct sgb_search *search = context;
    const struct sgb_subband *subband = &search->subbands[job / SHARES];
    search->hits[job].count = 0;
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        if (subband->upright) {
            search_share(search, job, mode, false);
        }
        if (subband->inverted) {
            search_share(search, job, mode, true);
        }
    }
}

/* Each job writes only its own results, which are merged in order: so the threads do not matter. */
static void finish_batch(struct sgb_search *search)
{
    pool_finish(search->pool);
    for (size_t job = 0; job < search->batch_count * SHARES; job++) {
        for (size_t i = 0; i < search->hits[job].count; i++) {
            add_hit(&search->found, &search->hits[job].list[i]);
        }
    }
    search->batch_count = 0;
}

void sgb_search_start(struct sgb_search *search, int64_t first, struct sgb_coverage coverage)
{
    finish_batch(search);
    search->first = first;
    search->found.count = 0;
    /* The first chip's middle, where a delay points, is two band samples after its start. */
    if (!whitener_load(search->whitener, NULL, search->band->residual, first + 2,
                       2 * SUBBAND_SAMPLES)) {
        return;
    }
    for (size_t done = 0; done < coverage.count; done += BATCH) {
        finish_batch(search);
        search->batch_count = smaller_size(BATCH, coverage.count - done);
        memcpy(search->subbands, coverage.subbands + done,
               search->batch_count * sizeof *search->subbands);
        pool_start(search->pool, search->batch_count, fill_job, search);
        pool_finish(search->pool);
        pool_start(search->pool, search->batch_count * SHARES, search_job, search);
    }
}

struct sgb_hits sgb_search_finish(struct sgb_search *search)
{
    finish_batch(search);
    return search->found;
}
