/* Each harmonic is tested on its own for the share of its power that the sync word explains, and
 * the log-likelihood ratios are added. So neither the filter nor the noise's colour matters. */
#include "demod/audio/sync_search.h"

#include "demod/audio/harmonics.h"

#include <math.h>
#include <string.h>

/* Gaussian noise passes this about once an hour. */
#define CLEAR_THRESHOLD 25.0
/* No harmonic counts for more than a signal 20 dB over its noise. */
#define LEAST_UNEXPLAINED 0.01

enum {
    RATES = 7,
    HOP = AUDIO_BIT_SAMPLES / 4,
    SHARED_BITS = 16, /* the self-test sync word is the normal one with the rest inverted */
    SPAN = FGB_SYNC_BITS * AUDIO_BIT_SAMPLES,
    HISTORY = 1024, /* a power of two that holds the slowest sync word */
};

struct measurement {
    double complex value[AUDIO_HARMONICS];
    double power[AUDIO_HARMONICS];
};

struct audio_sync_search {
    double threshold;
    struct audio_harmonic_basis basis;
    unsigned bit_offset[RATES][FGB_SYNC_BITS]; /* in samples */
    bool is_zero[FGB_SYNC_BITS];               /* in the normal sync word */

    int64_t samples;
    float last_bit[AUDIO_BIT_SAMPLES];
    struct measurement history[HISTORY]; /* by the first sample measured */
    struct audio_candidate best;
    double best_score; /* 0 when there is none */
};

/* The share of each harmonic's power that each hypothesis explains. */
struct shares {
    double sync[MODE_COUNT][AUDIO_HARMONICS];
    double tone[AUDIO_HARMONICS];
};

struct audio_sync_search *audio_sync_search_create(struct arena *arena, double threshold)
{
    struct audio_sync_search *search = arena_calloc(arena, 1, sizeof *search);
    search->threshold = threshold;
    audio_harmonic_basis_init(&search->basis);
    for (unsigned bit = 0; bit < FGB_SYNC_BITS; bit++) {
        search->is_zero[bit] = !fgb_sync_bit(MODE_NORMAL, bit + 1);
        for (int rate = 0; rate < RATES; rate++) {
            const double error = AUDIO_BIT_RATE_TOLERANCE * (2 * rate + 1 - RATES) / RATES;
            search->bit_offset[rate][bit] = (unsigned)lround(bit * AUDIO_BIT_SAMPLES / (1 + error));
        }
    }
    return search;
}

void audio_sync_search_reset(struct audio_sync_search *search)
{
    search->samples = 0;
    search->best_score = 0;
    memset(search->last_bit, 0, sizeof search->last_bit);
    memset(search->history, 0, sizeof search->history);
}

static struct shares correlate(const struct audio_sync_search *search, int64_t start, int rate)
{
    double complex sums[2][2][AUDIO_HARMONICS] = {0}; /* by part of the word, and by bit value */
    double power[AUDIO_HARMONICS] = {0};
    for (int bit = 0; bit < FGB_SYNC_BITS; bit++) {
        const struct measurement *measured =
            &search->history[((uint64_t)start + search->bit_offset[rate][bit]) % HISTORY];
        double complex *sum = sums[bit >= SHARED_BITS][search->is_zero[bit]];
        for (int h = 0; h < AUDIO_HARMONICS; h++) {
            sum[h] += measured->value[h];
            power[h] += measured->power[h];
        }
    }
    struct shares shares;
    for (int h = 0; h < AUDIO_HARMONICS; h++) {
        const double scale = power[h] > 0 ? 1 / (FGB_SYNC_BITS * power[h]) : 0;
        const double complex head = sums[0][0][h] - sums[0][1][h];
        const double complex tail = sums[1][0][h] - sums[1][1][h];
        shares.sync[MODE_NORMAL][h] = scale * squared_size(head + tail);
        shares.sync[MODE_SELF_TEST][h] = scale * squared_size(head - tail);
        shares.tone[h] =
            scale * squared_size(sums[0][0][h] + sums[0][1][h] + sums[1][0][h] + sums[1][1][h]);
    }
    return shares;
}

/* The log-likelihood ratio of the best mode and bit rate. */
static double score_start(const struct audio_sync_search *search, int64_t start, enum mode *mode)
{
    struct shares shares[RATES];
    double tone[AUDIO_HARMONICS] = {0};
    for (int rate = 0; rate < RATES; rate++) {
        shares[rate] = correlate(search, start, rate);
        for (int h = 0; h < AUDIO_HARMONICS; h++) {
            tone[h] = shares[rate].tone[h] > tone[h] ? shares[rate].tone[h] : tone[h];
        }
    }
    double least = 1;
    for (int rate = 0; rate < RATES; rate++) {
        for (int m = 0; m < MODE_COUNT; m++) {
            double unexplained = 1;
            for (int h = 0; h < AUDIO_HARMONICS; h++) {
                /* The run of ones is a tone, so whistles and voices resemble it. */
                const double share = shares[rate].sync[m][h];
                unexplained *= share > tone[h] ? 1 - share * (1 - LEAST_UNEXPLAINED) : 1;
            }
            if (unexplained < least) {
                least = unexplained;
                *mode = (enum mode)m;
            }
        }
    }
    return -(FGB_SYNC_BITS - 1) * log(least);
}

static void measure(struct audio_sync_search *search, float sample)
{
    memmove(search->last_bit, search->last_bit + 1, sizeof search->last_bit - sizeof sample);
    search->last_bit[AUDIO_BIT_SAMPLES - 1] = sample;
    search->samples++;
    struct measurement *measured =
        &search->history[(uint64_t)(search->samples - AUDIO_BIT_SAMPLES) % HISTORY];
    audio_harmonics(&search->basis, search->last_bit, measured->value);
    for (int h = 0; h < AUDIO_HARMONICS; h++) {
        measured->power[h] = squared_size(measured->value[h]);
    }
}

bool audio_sync_search_execute(struct audio_sync_search *search, float sample,
                               struct audio_candidate *candidate)
{
    measure(search, sample);
    if (search->samples % HOP != 0) {
        return false;
    }
    struct audio_candidate here = {.start = search->samples - SPAN - AUDIO_BIT_SAMPLES};
    const double score = score_start(search, here.start, &here.mode);
    if (score > search->threshold && score > search->best_score) {
        search->best = here;
        search->best_score = score;
    }
    if (search->best_score == 0 ||
        here.start - search->best.start < AUDIO_SYNC_SPACING_BITS * AUDIO_BIT_SAMPLES) {
        return false;
    }
    *candidate = search->best;
    candidate->is_clear = search->best_score > CLEAR_THRESHOLD;
    search->best_score = 0;
    return true;
}
