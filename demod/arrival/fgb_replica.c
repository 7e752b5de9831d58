/* An FGB's cell is half a bit long, with the place of an edge in its middle. Its pattern is the
 * phase before and after that. */
#include "demod/arrival/replica.h"

#include "dsp/arithmetic.h"

enum { DEVIATION_RAD, RISE_S, ASYMMETRY, TRAITS };
enum {
    POINT_BITS = 7,
    POINTS = 1U << POINT_BITS,
    LEVELS = 3, /* retarded, the carrier's own, and advanced */
    /* Before bit 1: the shortest carrier of T.001, at its slowest bit rate. */
    CARRIER_CELLS = 125,
};

_Static_assert(LEVELS *LEVELS *POINTS <= REPLICA_MAX_ENTRIES, "the table fits");

/* The part of the edge 3u^2 - 2u^3 that lies between 10 and 90 %. */
static const double rise_share = 0.6084;

/* Biphase-L: a 1 is advanced and then retarded. */
static int level_of(const struct frame *frame, int half_bit)
{
    if (half_bit < 0) {
        return 0;
    }
    return frame->bits[half_bit / 2 + 1] != half_bit % 2 ? 1 : -1;
}

static void describe(struct replica *replica, const struct band *band, const struct frame *frame)
{
    (void)band;
    const double heard_bits = (frame->duration_s - FGB_CARRIER_S) * frame->bit_rate_hz;
    const int bits =
        2 * heard_bits > FGB_SHORT_BITS + FGB_LONG_BITS ? FGB_LONG_BITS : FGB_SHORT_BITS;
    replica->symbols = bits;
    replica->rate_hz = frame->bit_rate_hz;
    replica->lead_s = FGB_CARRIER_S;
    replica->middle_cell = CARRIER_CELLS + 0.5 + bits;
    replica->clocked_cells = 2 * bits;
    replica->first_cell = 1;
    replica->end_cell = CARRIER_CELLS + 2 * (size_t)bits;
    for (int half_bit = -CARRIER_CELLS; half_bit < 2 * bits; half_bit++) {
        replica->patterns[0][CARRIER_CELLS + half_bit] =
            (uint8_t)(LEVELS * (level_of(frame, half_bit - 1) + 1) + level_of(frame, half_bit) + 1);
    }
}

/* Asymmetry makes rising edges early and falling edges late. */
static float complex value_at(const struct replica *replica, const double *traits, unsigned rail,
                              unsigned pattern, unsigned point)
{
    (void)rail;
    const int before = (int)(pattern / LEVELS) - 1;
    const int step = (int)(pattern % LEVELS) - 1 - before;
    const double past_cells = (double)point / POINTS - 0.5 + step * traits[ASYMMETRY] / 4;
    const double edge_cells = traits[RISE_S] / rise_share * 2 * replica->rate_hz;
    const double u = clamp(0.5 + past_cells / edge_cells, 0, 1);
    return phasor_of(traits[DEVIATION_RAD] * (before + step * u * u * (3 - 2 * u)) / (2 * M_PI));
}

/* The spreads are those of values anywhere within T.001's tolerances. The limits also admit a
 * faulty beacon, and the edges as a narrow input blurs them. */
const struct replica_kind fgb_replica_kind = {
    .rails = 1,
    .patterns = LEVELS * LEVELS,
    .point_bits = POINT_BITS,
    .trait_count = TRAITS,
    .traits =
        {
            [DEVIATION_RAD] =
                {.usual = FGB_DEVIATION_RAD, .spread = 0.06, .least = 0.4, .most = 1.6},
            [RISE_S] = {.usual = 150e-6, .spread = 60e-6, .least = 40e-6, .most = 600e-6},
            [ASYMMETRY] = {.usual = 0, .spread = 0.03, .least = -0.2, .most = 0.2},
        },
    .clock_order = TREND_SLOPE,
    .rough_floor_s = 6e-6,
    .rough_sigma_s = 50e-6,
    /* It takes a neighbour for fading, and reports a carrier between the two. */
    .rough_carrier = {.frequency_hz = 150, .drift_hz_per_s = 200},
    .describe = describe,
    .value_at = value_at,
};
