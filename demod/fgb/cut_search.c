#include "demod/fgb/cut_search.h"

#include "decoder/air.h"
#include "dsp/arithmetic.h"

enum {
    PHASES = CUT_SEARCH_BIT,
    RATES = 40,       /* each way */
    WIDEST_ZONE = 16, /* bits */
};

/* One step moves the last bit by a fourteenth of its length. */
static const double rate_step = 0.0005;
/* In log-likelihood: what a cut has to gain, since some 3,000 are tried, and how far under the best
 * place another may be and still be the true one. */
static const double least_gain = 10;
static const double zone_depth = 5;

/* For one bit length: the scores of the first so many bits, at each phase of the clock. */
struct sums {
    float of[FGB_LONG_BITS + 1][PHASES];
};

static double position_of(const struct fgb_cut_search *search, double bit_length, double phase,
                          unsigned bits)
{
    return search->start + phase - PHASES / 2.0 + bits * bit_length;
}

static void add_up(const struct fgb_cut_search *search, double bit_length, struct sums *sums)
{
    for (unsigned phase = 0; phase < PHASES; phase++) {
        sums->of[0][phase] = 0;
    }
    for (unsigned bit = 0; bit < FGB_LONG_BITS; bit++) {
        const long first = lround(position_of(search, bit_length, 0, bit));
        const bool is_held = first >= 0 && (size_t)first + PHASES <= search->count;
        for (long phase = 0; phase < PHASES; phase++) {
            sums->of[bit + 1][phase] =
                sums->of[bit][phase] + (is_held ? search->scores[first + phase] : 0);
        }
    }
}

/* Two clocks, one before so many bits and one after. */
struct split {
    double score;
    double bit_length;
    unsigned bits;
    unsigned before; /* phases */
    unsigned after;
};

static double score_of(const struct sums *sums, const struct split *split)
{
    return sums->of[split->bits][split->before] + sums->of[FGB_LONG_BITS][split->after] -
           sums->of[split->bits][split->after];
}

static struct split best_split(const struct sums *sums, unsigned bits)
{
    const float *head = sums->of[bits];
    const float *all = sums->of[FGB_LONG_BITS];
    struct split split = {.bits = bits};
    for (unsigned phase = 1; phase < PHASES; phase++) {
        split.before = head[phase] > head[split.before] ? phase : split.before;
        split.after =
            all[phase] - head[phase] > all[split.after] - head[split.after] ? phase : split.after;
    }
    split.score = score_of(sums, &split);
    return split;
}

/* In a run of equal bits, two clocks half a bit apart fit alike. */
static unsigned edge_of_zone(const struct sums *sums, struct split split, int side)
{
    const unsigned middle = split.bits;
    unsigned edge = middle;
    for (int away = 1; away <= WIDEST_ZONE / 2; away++) {
        split.bits = (unsigned)clamp((int)middle + side * away, 0, FGB_LONG_BITS);
        edge = score_of(sums, &split) > split.score - zone_depth ? split.bits : edge;
    }
    return edge;
}

bool fgb_find_cut(const struct fgb_cut_search *search, struct fgb_cut *cut)
{
    struct sums sums;
    struct split best = {.score = -INFINITY};
    double steady = -INFINITY;
    for (int rate = -RATES; rate <= RATES; rate++) {
        const double bit_length = search->bit_length * (1 + rate * rate_step);
        add_up(search, bit_length, &sums);
        steady = fmax(steady, best_split(&sums, FGB_LONG_BITS).score);
        for (unsigned bits = 1; bits < FGB_LONG_BITS; bits++) {
            const struct split split = best_split(&sums, bits);
            if (split.score > best.score) {
                best = split;
                best.bit_length = bit_length;
            }
        }
    }
    /* A second clock can make one more bit of the edge where the burst ends. */
    if (!(best.score > steady + least_gain + steady / FGB_LONG_BITS)) {
        return false;
    }
    add_up(search, best.bit_length, &sums);
    const unsigned first = edge_of_zone(&sums, best, -1);
    const unsigned last = edge_of_zone(&sums, best, 1);
    /* The bit that holds the cut fits neither clock, and may have been given to either. */
    const double margin = best.bit_length / 2;
    *cut = (struct fgb_cut){
        .first = position_of(search, best.bit_length, best.before, first) - margin,
        .end = position_of(search, best.bit_length, best.after, last) + margin,
        .lost = remainder((double)best.before - best.after, best.bit_length),
        .start = position_of(search, best.bit_length, best.before, 0),
        .bit_length = best.bit_length,
    };
    return fabs(cut->lost) >= search->least_lost;
}
