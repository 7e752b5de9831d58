#include "demod/sgb/chip_sums.h"

#include "dsp/arithmetic.h"

enum { LEVEL_STRETCH = 6144, SAMPLE_LIMIT = 10 };

/* The scale follows the loudest stretch, so that no part of the block floods the first test. */
static float choose_scale(const float complex *samples)
{
    float loudest = 0;
    for (size_t first = 0; first + LEVEL_STRETCH <= SUBBAND_SAMPLES; first += LEVEL_STRETCH) {
        loudest = fmaxf(loudest, (float)mean_power(samples + first, LEVEL_STRETCH));
    }
    return loudest > 0 ? CHIP_SAMPLE_RMS / sqrtf(loudest / 2) : 0;
}

static void quantise(const float *restrict interleaved, float scale, int8_t *restrict levels)
{
    for (size_t i = 0; i < 2 * SUBBAND_SAMPLES; i++) {
        float value = scale * interleaved[i] + (SAMPLE_LIMIT + 0.5F);
        value = value > 0 ? value : 0;
        value = value < 2 * SAMPLE_LIMIT ? value : 2 * SAMPLE_LIMIT;
        levels[i] = (int8_t)((int)value - SAMPLE_LIMIT);
    }
}

static void fill_row(const int8_t *restrict x, unsigned pattern, int8_t *restrict row)
{
    /* To negate is to flip the bits and add one. */
    const int8_t a = (int8_t) - (int)(pattern & 1U);
    const int8_t b = (int8_t) - (int)(pattern >> 1U & 1U);
    const int8_t c = (int8_t) - (int)(pattern >> 2U);
    for (size_t i = 0; i < SUBBAND_SAMPLES - 4; i++) {
        row[i] = (int8_t)((x[i] ^ a) + (x[i + 2] ^ b) + (x[i + 4] ^ c) - (a + b + c));
    }
}

void chip_sums_fill(struct chip_sums *sums, const struct whitener *whitener, double frequency_hz)
{
    int8_t levels[2 * SUBBAND_SAMPLES];
    int8_t parts[2][SUBBAND_SAMPLES];
    sums->frequency_hz = whitener_extract(whitener, frequency_hz, sums->samples);
    quantise((const float *)sums->samples, choose_scale(sums->samples), levels);
    for (size_t i = 0; i < SUBBAND_SAMPLES; i++) {
        parts[0][i] = levels[2 * i];
        parts[1][i] = levels[2 * i + 1];
    }
    for (size_t part = 0; part < 2; part++) {
        for (unsigned pattern = 0; pattern < CHIP_PATTERNS; pattern++) {
            fill_row(parts[part], pattern, sums->table[part][pattern]);
        }
    }
}

/* Where the table has the sum of three chips from this one on, times a sign. */
static uint32_t table_offset(const int8_t *chips, unsigned chip, enum sgb_rail rail, int sign)
{
    unsigned pattern = 0;
    for (unsigned i = 0; i < 3; i++) {
        pattern |= (unsigned)(chips[chip + i] * sign < 0) << i;
    }
    return pattern * SUBBAND_SAMPLES + 2 * chip + rail;
}

struct correlator_segment chip_sums_segment(const struct sgb_codes *codes, enum mode mode,
                                            bool inverted, unsigned index)
{
    struct correlator_segment segment;
    for (unsigned term = 0; term < CORRELATOR_TERMS; term++) {
        const unsigned chip = index * SEGMENT_CHIPS + 3 * term;
        segment.in_phase[term] = table_offset(codes->chips[mode][SGB_RAIL_I], chip, SGB_RAIL_I, 1);
        segment.quadrature[term] =
            table_offset(codes->chips[mode][SGB_RAIL_Q], chip, SGB_RAIL_Q, inverted ? -1 : 1);
    }
    return segment;
}
