/* An SGB's cell is a chip. Its pattern is that chip, and the two on each side. */
#include "demod/arrival/replica.h"

#include "demod/sgb/signal.h"
#include "dsp/arithmetic.h"

enum { ROOT_COSINE_SHARE, TRAITS };
enum { HALF_SINE, ROOT_COSINE, SHAPES };
enum {
    POINT_BITS = 5,
    POINTS = REPLICA_CHIP_POINTS,
    SPAN = REPLICA_PULSE_CHIPS,
    PATTERNS = 1U << SPAN,
    SPECTRUM_STEPS = 30,
};

_Static_assert(POINTS == 1U << POINT_BITS && PATTERNS * POINTS <= REPLICA_MAX_ENTRIES,
               "the table fits");

/* In chip rates: the first null of a half-sine's spectrum, and nearly all that the band holds. */
static const double main_lobe_reach = 1.5;

/* Of a chip with an energy of 1, at a frequency in chip rates. */
static double spectrum_of(size_t shape, double frequency)
{
    if (shape == HALF_SINE) {
        return 2 * M_SQRT2 / M_PI * sgb_half_sine_response(frequency * SGB_CHIP_RATE_HZ);
    }
    const double flat = (1 - SGB_RRC_ROLL_OFF) / 2;
    return cos(M_PI / 2 * clamp((frequency - flat) / SGB_RRC_ROLL_OFF, 0, 1));
}

/* A pulse holds only what the band does. More would alias, and promise a slope that is not there.
 */
static void draw_pulses(struct replica *replica, double reach)
{
    const double step = reach / SPECTRUM_STEPS;
    for (size_t shape = 0; shape < SHAPES; shape++) {
        double spectrum[SPECTRUM_STEPS];
        for (size_t i = 0; i < SPECTRUM_STEPS; i++) {
            spectrum[i] = spectrum_of(shape, ((double)i + 0.5) * step);
        }
        for (size_t point = 0; point <= SPAN * POINTS; point++) {
            const double chips = (double)point / POINTS - SPAN / 2.0;
            double sum = 0;
            for (size_t i = 0; i < SPECTRUM_STEPS; i++) {
                sum += spectrum[i] * crealf(phasor_of(((double)i + 0.5) * step * chips));
            }
            replica->pulses[shape][point] = (float)(2 * step * sum);
        }
    }
}

static void describe(struct replica *replica, const struct band *band, const struct frame *frame)
{
    replica->symbols = SGB_CHIPS;
    replica->rate_hz = frame->chip_rate_hz;
    replica->lead_s = 0;
    replica->middle_cell = SGB_CHIPS / 2.0;
    replica->clocked_cells = SGB_CHIPS;
    replica->first_cell = SPAN / 2 + 1;
    replica->end_cell = SGB_CHIPS - SPAN / 2;

    int8_t chips[SGB_RAILS][SGB_CHIPS];
    sgb_spread(frame->mode, frame->bits, chips);
    for (size_t rail = 0; rail < SGB_RAILS; rail++) {
        unsigned pattern = 0;
        for (size_t chip = 0; chip < SGB_CHIPS; chip++) {
            pattern = (2 * pattern + (chips[rail][chip] > 0)) % PATTERNS;
            replica->patterns[rail][chip < SPAN / 2 ? 0 : chip - SPAN / 2] = (uint8_t)pattern;
        }
    }
    const double carrier_hz = frame->frequency_hz - band->center_hz;
    const double held_hz = fmin(band->high_hz - carrier_hz, carrier_hz - band->low_hz);
    draw_pulses(replica, clamp(held_hz / SGB_CHIP_RATE_HZ, 0, main_lobe_reach));
}

/* The pattern's lowest bit is the latest chip. */
static float complex value_at(const struct replica *replica, const double *traits, unsigned rail,
                              unsigned pattern, unsigned point)
{
    const float share = (float)traits[ROOT_COSINE_SHARE];
    float sum = 0;
    for (unsigned chip = 0; chip < SPAN; chip++) {
        const size_t at = chip * POINTS + point;
        const float pulse =
            (1 - share) * replica->pulses[HALF_SINE][at] + share * replica->pulses[ROOT_COSINE][at];
        sum += (pattern >> chip & 1U) != 0 ? pulse : -pulse;
    }
    sum *= (float)M_SQRT1_2;
    return rail == SGB_RAIL_I ? complex_of(sum, 0) : complex_of(0, sum);
}

/* T.018 lets the chip rate drift, by enough to bend the clock by 2 us. */
const struct replica_kind sgb_replica_kind = {
    .rails = SGB_RAILS,
    .patterns = PATTERNS,
    .point_bits = POINT_BITS,
    .trait_count = TRAITS,
    .traits = {[ROOT_COSINE_SHARE] = {.usual = 0.5, .spread = 0.5, .least = 0, .most = 1}},
    .clock_order = TREND_CURVE,
    .rough_floor_s = 0.2e-6,
    .rough_sigma_s = 2e-6,
    .rough_carrier = {.frequency_hz = 5, .drift_hz_per_s = 20},
    .describe = describe,
    .value_at = value_at,
};
