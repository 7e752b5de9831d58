/* What samples show of themselves, where a name or a header leaves doubt. */
#include "apps/sources/capture/settle.h"

#include <math.h>
#include <string.h>

static const double majority = 0.75;
/* 0 for I and Q, which are equally strong and unrelated; 1 for one signal on both channels. A
 * channel 10 dB under the other gives 0.82. */
static const double audio_lopsidedness = 0.8;
/* Random bytes take 8 bits each, and a wrong type makes them look nearly random. */
static const double orderly_bits = 7;
static const double telling_bits = 0.75;
/* A float's sign and mantissa, and two bits of its exponent, over four bytes. */
static const double float_bits = 6.5;
/* RMS over mean magnitude is 1.25 for noise. Clipped samples read with the wrong sign are spikier.
 */
static const double most_spikiness = 1.6;

struct moments {
    double count;
    double mean[2];
    double magnitude[2];
    double power[2];
    double product;
    double envelope_variance; /* relative to the square of the power */
    double usual_share;       /* of values with a size that recorders give their floats */
};

static struct moments measure(const uint8_t *piece, struct encoding encoding)
{
    float values[SNIFF_PIECE_BYTES];
    const size_t pairs = SNIFF_PIECE_BYTES / encoding.bytes / 2;
    encoding_to_floats(encoding, piece, 2 * pairs, values);
    struct moments moments = {.count = (double)pairs};
    double fourth = 0;
    for (size_t i = 0; i < pairs; i++) {
        const double pair[2] = {values[2 * i], values[2 * i + 1]};
        for (size_t rail = 0; rail < 2; rail++) {
            const double size = fabs(pair[rail]);
            moments.mean[rail] += pair[rail] / moments.count;
            moments.magnitude[rail] += size / moments.count;
            moments.power[rail] += size * size / moments.count;
            moments.usual_share +=
                (size == 0 || (size > 1e-12 && size < 1e10)) / (2 * moments.count);
        }
        moments.product += pair[0] * pair[1] / moments.count;
        fourth += pow(pair[0] * pair[0] + pair[1] * pair[1], 2) / moments.count;
    }
    moments.envelope_variance = fourth / pow(moments.power[0] + moments.power[1], 2) - 1;
    return moments;
}

static bool is_constant(const uint8_t *piece, struct encoding encoding)
{
    const size_t pair_bytes = 2 * (size_t)encoding.bytes;
    return memcmp(piece, piece + pair_bytes, SNIFF_PIECE_BYTES - pair_bytes) == 0;
}

static double lopsidedness(double first_power, double second_power, double product)
{
    return hypot(first_power - second_power, 2 * product) / (first_power + second_power);
}

static bool piece_is_audio(const uint8_t *piece, struct encoding encoding)
{
    const struct moments m = measure(piece, encoding);
    /* A beacon at the very centre has its carrier on one axis, and its data on the other. */
    const bool is_phase_modulation =
        m.envelope_variance < 0.3 &&
        lopsidedness(m.power[0], m.power[1], m.product) < audio_lopsidedness;
    return !is_phase_modulation &&
           lopsidedness(m.power[0] - m.mean[0] * m.mean[0], m.power[1] - m.mean[1] * m.mean[1],
                        m.product - m.mean[0] * m.mean[1]) > audio_lopsidedness;
}

bool sniff_is_audio(const uint8_t *bytes, size_t size, struct encoding encoding)
{
    unsigned voters = 0;
    unsigned votes = 0;
    for (size_t at = 0; at + SNIFF_PIECE_BYTES <= size; at += SNIFF_PIECE_BYTES) {
        if (!is_constant(bytes + at, encoding)) {
            voters++;
            votes += piece_is_audio(bytes + at, encoding);
        }
    }
    return votes > majority * voters;
}

/* How many bits it takes to tell each byte, if the samples are noise of this type. */
static double bits_per_byte(const struct moments *moments, struct encoding encoding)
{
    if (encoding.kind == NUMBER_FLOAT) {
        return moments->usual_share > 0.99 ? float_bits : INFINITY;
    }
    const double steps =
        ldexp(moments->magnitude[0] + moments->magnitude[1], 8 * (int)encoding.bytes - 2);
    return log2(1 + 2 * M_E * steps) / encoding.bytes;
}

static bool is_like_iq(const struct moments *m)
{
    const double magnitude = (m->magnitude[0] + m->magnitude[1]) / 2;
    return fabs(m->magnitude[0] - m->magnitude[1]) < magnitude / 2 &&
           fabs(m->mean[0] + m->mean[1]) < 1.5 * magnitude &&
           sqrt((m->power[0] + m->power[1]) / 2) < most_spikiness * magnitude;
}

bool sniff_other_encoding(const uint8_t *bytes, size_t size, struct encoding told,
                          struct encoding *found)
{
    static const struct encoding usual[] = {
        {.kind = NUMBER_UNSIGNED, .bytes = 1},
        {.kind = NUMBER_SIGNED, .bytes = 1},
        {.kind = NUMBER_SIGNED, .bytes = 2},
        {.kind = NUMBER_SIGNED, .bytes = 2, .big_endian = true},
        {.kind = NUMBER_UNSIGNED, .bytes = 2},
        {.kind = NUMBER_FLOAT, .bytes = 4},
    };
    enum { USUAL = sizeof usual / sizeof *usual };
    unsigned voters = 0;
    unsigned votes[USUAL + 1] = {0}; /* the last is for what was told */
    for (size_t at = 0; at + SNIFF_PIECE_BYTES <= size; at += SNIFF_PIECE_BYTES) {
        if (is_constant(bytes + at, told)) {
            continue;
        }
        const struct moments as_told = measure(bytes + at, told);
        const double told_bits = bits_per_byte(&as_told, told);
        double least_bits = fmin(orderly_bits, told_bits - telling_bits);
        size_t best = USUAL;
        for (size_t i = 0; i < USUAL; i++) {
            const struct moments moments = measure(bytes + at, usual[i]);
            const double bits = bits_per_byte(&moments, usual[i]);
            /* Every 16-bit value has a low byte that is stuck if it came from 8 bits. */
            const bool one_sided =
                usual[i].bytes == 2 && moments.mean[0] > moments.magnitude[0] / 2;
            if (bits < least_bits && is_like_iq(&moments) && !one_sided) {
                least_bits = bits;
                best = i;
            }
        }
        voters++;
        votes[best]++;
    }
    for (size_t i = 0; i < USUAL; i++) {
        if (votes[i] > voters / 2 && votes[USUAL] < majority * votes[i]) {
            *found = usual[i];
            return true;
        }
    }
    return false;
}
