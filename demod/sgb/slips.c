#include "demod/sgb/slips.h"

#include "dsp/arithmetic.h"

#include <string.h>

/* Slips this many symbols apart are taken as one, whose place is in doubt. */
enum { ZONE_REACH = 4 };

/* Under this, demod/soft_bch.c would take a slip for negligible. */
static const float least_probability = 1e-7F;

static unsigned bit_number(size_t symbol, unsigned rail)
{
    return (unsigned)(SGB_RAILS * (symbol - SGB_PREAMBLE_SYMBOLS)) + rail + 1;
}

/* The probability that just one of two independent things happens. */
static double either(double a, double b)
{
    return a + b - 2 * a * b;
}

static void add_doubt(struct soft_bits *soft, size_t symbol, double probability)
{
    for (unsigned rail = 0; rail < SGB_RAILS; rail++) {
        float *llr = &soft->llr[bit_number(symbol, rail)];
        const double wrong = either(1 / (1 + exp(fabs((double)*llr))), probability);
        *llr = copysignf((float)log((1 - wrong) / wrong), *llr);
    }
}

/* A slip elsewhere in the zone is one at its middle, with the symbols in between inverted too. */
static void take_zone(float slips[SGB_SYMBOLS], size_t middle, struct soft_bits *soft)
{
    const size_t first = middle - smaller_size(middle - SGB_PREAMBLE_SYMBOLS, ZONE_REACH);
    const size_t last = smaller_size(middle + ZONE_REACH, SGB_SYMBOLS - 2);
    double earlier = 0;
    for (size_t symbol = first; symbol < middle; symbol++) {
        earlier = either(earlier, slips[symbol]);
        add_doubt(soft, symbol + 1, earlier);
    }
    double later = 0;
    for (size_t symbol = last; symbol > middle; symbol--) {
        later = either(later, slips[symbol]);
        add_doubt(soft, symbol, later);
    }
    const double probability = either(slips[middle], either(earlier, later));
    soft->slips[soft->slip_count++] = (struct slip){.first_bit = bit_number(middle + 1, SGB_RAIL_I),
                                                    .odds = probability / (1 - probability)};
    memset(slips + first, 0, (last + 1 - first) * sizeof *slips);
}

void sgb_soft_bits_of(const struct detection *detection, struct soft_bits *soft)
{
    soft->llr[0] = 0;
    for (size_t symbol = SGB_PREAMBLE_SYMBOLS; symbol < SGB_SYMBOLS; symbol++) {
        for (unsigned rail = 0; rail < SGB_RAILS; rail++) {
            soft->llr[bit_number(symbol, rail)] = -detection->llr.of[symbol][rail];
        }
    }
    float slips[SGB_SYMBOLS];
    memcpy(slips, detection->slips, sizeof slips);
    for (soft->slip_count = 0; soft->slip_count < SOFT_BCH_MAX_SLIPS;) {
        size_t likeliest = SGB_PREAMBLE_SYMBOLS;
        for (size_t symbol = likeliest; symbol < SGB_SYMBOLS - 1; symbol++) {
            likeliest = slips[symbol] > slips[likeliest] ? symbol : likeliest;
        }
        if (slips[likeliest] < least_probability) {
            return;
        }
        take_zone(slips, likeliest, soft);
    }
}
