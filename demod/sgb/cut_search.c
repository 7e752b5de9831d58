/* Each symbol is correlated at every lag, by FFT. The Viterbi algorithm then finds the path through
 * those lags that holds the most power, at a small cost for a drift and a large one for a jump. */
#include "demod/sgb/cut_search.h"

#include "dsp/arithmetic.h"
#include "dsp/no_input.h"

#include <stdlib.h>
#include <string.h>

enum {
    SYMBOL = 2 * SGB_CHIPS_PER_SYMBOL, /* in sub-band samples */
    LAGS = 2 * SGB_CUT_REACH,
    SIZE = LAGS + SYMBOL,
    ANCHORED_SYMBOLS = 4,   /* in which the path keeps to the hit */
    LEAST_TAIL_SYMBOLS = 4, /* the code makes up for fewer */
    SETTLED_SYMBOLS = 6,    /* that tell a lag finely, on each side of a jump */
};

/* In log-likelihood. A jump has 3,584 lags in each of 150 symbols to choose from, which is 13. */
static const float drift_cost = 3;
static const float jump_cost = 25;
/* The power over the noise, on both rails, that a symbol is taken to have: 30 dB-Hz. However strong
 * it is, it counts for no more than the second figure, so that a fade cannot pay for a jump. */
static const float expected_power = 6;
static const float greatest_power = 30;

struct sgb_cut_search {
    const struct sgb_codes *codes;
    struct fft *forward;
    struct fft *inverse;
    float complex spectrum[SIZE];
    float powers[SGB_SYMBOLS][LAGS];
    uint16_t before[SGB_SYMBOLS][LAGS]; /* the lag that the best path to each came from */
};

struct sgb_cut_search *sgb_cut_search_create(struct arena *arena, const struct sgb_codes *codes)
{
    struct sgb_cut_search *search = arena_calloc(arena, 1, sizeof *search);
    search->codes = codes;
    search->forward = arena_fft(arena, SIZE, FFT_FORWARD, FFT_ESTIMATE);
    search->inverse = arena_fft(arena, SIZE, FFT_INVERSE, FFT_ESTIMATE);
    return search;
}

/* Leaves the power at each lag in units of the noise on one rail, which most lags hold alone. */
static void correlate_symbol(struct sgb_cut_search *self, const float complex *subband,
                             enum mode mode, size_t symbol)
{
    const struct fft *fft = self->forward;
    const long first = (long)symbol * SYMBOL + DESPREAD_MIDDLE - SGB_CUT_REACH;
    for (long i = 0; i < SIZE; i++) {
        fft->input[i] = first + i >= 0 && first + i < DESPREAD_SAMPLES ? subband[first + i] : 0;
    }
    fft_transform(fft);
    memcpy(self->spectrum, fft->output, sizeof self->spectrum);
    float *powers = self->powers[symbol];
    memset(powers, 0, LAGS * sizeof *powers);
    for (size_t rail = 0; rail < SGB_RAILS; rail++) {
        memset(fft->input, 0, SIZE * sizeof *fft->input);
        for (size_t chip = 0; chip < SGB_CHIPS_PER_SYMBOL; chip++) {
            fft->input[2 * chip + rail] =
                self->codes->chips[mode][rail][symbol * SGB_CHIPS_PER_SYMBOL + chip];
        }
        fft_transform(fft);
        for (size_t i = 0; i < SIZE; i++) {
            self->inverse->input[i] = self->spectrum[i] * conjf(fft->output[i]);
        }
        fft_transform(self->inverse);
        for (size_t lag = 0; lag < LAGS; lag++) {
            powers[lag] += power_of(self->inverse->output[lag]);
        }
    }
    float noise = 0;
    for (size_t lag = SGB_CUT_REACH - SYMBOL / 2; lag < SGB_CUT_REACH + SYMBOL / 2; lag++) {
        noise += powers[lag] / (SGB_RAILS * SYMBOL);
    }
    for (size_t lag = 0; lag < LAGS; lag++) {
        powers[lag] = holds_input(noise) ? powers[lag] / noise : 0;
    }
}

/* Against noise, the log-likelihood of a Gaussian signal of power s on each rail is
 * x s / (1 + s), less what is the same at every lag. */
static float score_of(float power)
{
    return fminf(power, greatest_power) * expected_power / (SGB_RAILS + expected_power);
}

static size_t best_of(const float scores[LAGS])
{
    size_t best = SGB_CUT_REACH;
    for (size_t lag = 0; lag < LAGS; lag++) {
        best = scores[lag] > scores[best] ? lag : best;
    }
    return best;
}

static void find_path(struct sgb_cut_search *self, size_t path[SGB_SYMBOLS])
{
    float scores[LAGS];
    for (size_t lag = 0; lag < LAGS; lag++) {
        scores[lag] = lag == SGB_CUT_REACH ? 0 : -INFINITY;
    }
    for (size_t symbol = 0; symbol < SGB_SYMBOLS; symbol++) {
        const size_t leader = best_of(scores);
        const float jumped = symbol < ANCHORED_SYMBOLS ? -INFINITY : scores[leader] - jump_cost;
        float lower = -INFINITY;
        for (size_t lag = 0; lag < LAGS; lag++) {
            const float upper = lag + 1 < LAGS ? scores[lag + 1] : -INFINITY;
            const float drifted = fmaxf(lower, upper) - drift_cost;
            const float best = fmaxf(scores[lag], fmaxf(drifted, jumped));
            const size_t beside = lower > upper ? lag - 1 : lag + 1;
            self->before[symbol][lag] = (uint16_t)(best == scores[lag] ? lag
                                                   : best == drifted   ? beside
                                                                       : leader);
            lower = scores[lag];
            scores[lag] = best + score_of(self->powers[symbol][lag]);
        }
    }
    path[SGB_SYMBOLS - 1] = best_of(scores);
    for (size_t symbol = SGB_SYMBOLS - 1; symbol > 0; symbol--) {
        path[symbol - 1] = self->before[symbol][path[symbol]];
    }
}

/* The lag between samples, from the symbols that begin at `first`. */
static double fine_lag(const struct sgb_cut_search *self, size_t first, size_t count, size_t lag)
{
    lag = (size_t)clamp((double)lag, 1, LAGS - 2);
    double sums[3] = {0};
    for (size_t symbol = first; symbol < smaller_size(first + count, SGB_SYMBOLS); symbol++) {
        for (size_t i = 0; i < 3; i++) {
            sums[i] += self->powers[symbol][lag + i - 1];
        }
    }
    return (double)lag + parabola_peak(sqrt(sums[0]), sqrt(sums[1]), sqrt(sums[2]));
}

bool sgb_find_cuts(struct sgb_cut_search *self, const float complex subband[DESPREAD_SAMPLES],
                   const struct sgb_hit *hit, struct mend *mend)
{
    for (size_t symbol = 0; symbol < SGB_SYMBOLS; symbol++) {
        correlate_symbol(self, subband, hit->mode, symbol);
    }
    size_t path[SGB_SYMBOLS];
    find_path(self, path);
    for (size_t symbol = ANCHORED_SYMBOLS; symbol + LEAST_TAIL_SYMBOLS < SGB_SYMBOLS; symbol++) {
        /* A jump of a chip or two is cheaper as a run of drifts, which a crystal never makes. */
        size_t end = symbol;
        while (end + 1 < SGB_SYMBOLS && path[end + 1] != path[end]) {
            end++;
        }
        if (labs((long)path[end] - (long)path[symbol]) < 2) {
            continue;
        }
        const size_t settled = smaller_size(symbol, SETTLED_SYMBOLS);
        const double lost = fine_lag(self, symbol + 1 - settled, settled, path[symbol]) -
                            fine_lag(self, end, SETTLED_SYMBOLS, path[end]);
        /* The symbol that holds the cut goes with whichever side has more of it. The chips of the
         * other side are only noise to it, so nothing more need be left out. */
        const int64_t at =
            hit->start + (int64_t)(symbol + 1 + end) * SYMBOL - (int64_t)fmax(lost, 0);
        mend_add_cut(mend, (struct cut){.first = at, .end = at, .lost = llround(2 * lost)});
        symbol = end;
    }
    return mend->cut_count > 0;
}
