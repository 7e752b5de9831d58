#include "demod/fgb/pieces.h"

#include "dsp/no_input.h"
#include "dsp/quantile.h"

#include <string.h>

enum {
    QUARTERS = 4,
    MAX_SLOTS = CHANNEL_SAMPLES / (CHANNEL_SAMPLES_PER_BIT - 3),
    LOCAL_SLOTS = 8, /* each way */
};

_Static_assert(FGB_MAX_CARRIER_BITS + FGB_LONG_BITS <= MAX_SYMBOLS &&
                   QUARTERS * MAX_SYMBOLS <= MAX_PIECES,
               "the longest burst fits");

/* The share of a quarter's power that the edges put where the model does not: -19 dB. */
static const float edge_noise = 0.012F;
/* Interpolation and the channel's filter take 5 % off the noise between adjacent quarters. */
static const float difference_loss = 0.95F;
/* Noise near a bit counts once it is this much above the burst's; less is chance. */
static const float local_scatter = 1.5F;
/* Of a plain carrier's power, what passes for noise. */
static const float carrier_leak = 0.0012F;
/* A slot of noise alone is seldom this far over its mean power. */
static const double noise_peak_ratio = 3;
/* Of the strongest slot. It keeps the arithmetic finite on input that has no noise at all. */
static const double least_noise_share = 1e-7;
/* Up to this share of the signal's power, what looks like local noise may be fast fading. */
static const float fading_leak = 0.1F;
/* The most that a bit's modulation is taken to stand over the noise, and so to fade by. */
static const float ample_modulation = 10;
/* The most that one bit says of whether it was sent, since a fade looks the same. */
static const double modulation_llr_limit = 4;

/* One bit's time, anywhere in the channel. Powers are those of one quarter's sum. */
struct slot {
    float complex quarters[QUARTERS];
    float power;
    float noise; /* between the two quarters of each half, which a beacon sends alike */
    bool present;
    bool modulated;
};

struct slots {
    struct slot list[MAX_SLOTS];
    int first_bit;
    int count;
};

static void measure_slots(const struct integral *plain, const struct fgb_timing *timing,
                          struct slots *slots)
{
    const double length = timing->bit_length / QUARTERS;
    slots->first_bit = 1 - (int)floor(timing->start / timing->bit_length);
    slots->count = (int)fmin(MAX_SLOTS, (CHANNEL_SAMPLES - bit_position(timing, slots->first_bit)) /
                                            timing->bit_length);
    for (int i = 0; i < slots->count; i++) {
        const int bit = slots->first_bit + i;
        struct slot *slot = &slots->list[i];
        *slot = (struct slot){.present = true, .modulated = bit >= 0 && bit <= FGB_LONG_BITS + 1};
        float complex *quarters = slot->quarters;
        for (int quarter = 0; quarter < QUARTERS; quarter++) {
            quarters[quarter] =
                integral_sum(plain, bit_position(timing, bit) + quarter * length, length);
            slot->power += power_of(quarters[quarter]) / QUARTERS;
            slot->present &= holds_input(quarters[quarter]);
        }
        slot->noise = (power_of(quarters[0] - quarters[1]) + power_of(quarters[2] - quarters[3])) /
                      (QUARTERS * difference_loss);
    }
}

/* Each slot is weighted by the inverse of its variance, so a strong burst's edges count little. */
static float noise_floor(const struct slots *slots)
{
    enum { ROUNDS = 4 };
    double strongest = 0;
    for (int i = 0; i < slots->count; i++) {
        /* With fmax() here, GCC 12 for aarch64 stops with an internal error. */
        strongest = slots->list[i].power > strongest ? slots->list[i].power : strongest;
    }
    double floor = strongest;
    for (unsigned round = 0; round < ROUNDS && floor > 0; round++) {
        double sum = 0;
        double weights = 0;
        for (const struct slot *slot = slots->list; slot < slots->list + slots->count; slot++) {
            const double leak = slot->modulated ? fading_leak : carrier_leak;
            const double excess = 1 + leak * fmax(slot->power / floor - noise_peak_ratio, 0);
            sum += slot->present ? slot->noise / (excess * excess) : 0;
            weights += slot->present ? 1 / (excess * excess) : 0;
        }
        floor = fmax(weights > 0 ? sum / weights : 0, least_noise_share * strongest);
    }
    return (float)floor;
}

static float noise_at(const struct slots *slots, int index, float floor)
{
    float unexplained = 0;
    float count = 0;
    for (int i = index - LOCAL_SLOTS; i <= index + LOCAL_SLOTS; i++) {
        if (i >= 0 && i < slots->count && slots->list[i].present) {
            const struct slot *slot = &slots->list[i];
            unexplained += slot->noise - fading_leak * (slot->power - slot->noise);
            count++;
        }
    }
    const float own = edge_noise * fmaxf(slots->list[index].power - floor, 0);
    return fmaxf(floor, unexplained / count / local_scatter) + own;
}

double fgb_pieces_noise(const struct integral *plain, const struct fgb_timing *timing)
{
    struct slots slots;
    measure_slots(plain, timing, &slots);
    return noise_floor(&slots) / (timing->bit_length / QUARTERS);
}

double fgb_pieces_fill(const struct integral *plain, const struct fgb_waveform *waveform,
                       struct symbols *symbols)
{
    const struct fgb_timing *timing = &waveform->timing;
    const double length = timing->bit_length / QUARTERS;
    struct slots slots;
    measure_slots(plain, timing, &slots);
    const float floor = noise_floor(&slots);

    const int first_bit = 1 - waveform->carrier_bits;
    symbols->known = (size_t)waveform->carrier_bits;
    symbols->required = symbols->known + FGB_SHORT_BITS;
    symbols->count = symbols->known + FGB_LONG_BITS;
    symbols->pieces_per_symbol = QUARTERS;
    symbols->rails = 1;
    symbols->paths = 1;
    symbols->has_pilot = true;
    symbols->start_s = channel_time_s(bit_position(timing, first_bit) + length / 2);
    symbols->piece_s = length / CHANNEL_RATE_HZ;

    /* The first half of a 1 is cos + j sin of the deviation, and its second half the conjugate. */
    const float in_phase = (float)cos(waveform->deviation_rad);
    const float across = (float)sin(waveform->deviation_rad) * (timing->inverted ? -1.0F : 1.0F);
    struct piece *piece = symbols->pieces[0];
    for (int bit = first_bit; bit <= FGB_LONG_BITS; bit++) {
        const int index = bit - slots.first_bit;
        const bool present = index >= 0 && index < slots.count && slots.list[index].present;
        const float weight = present ? 1 / noise_at(&slots, index, floor) : 0;
        for (int quarter = 0; quarter < QUARTERS; quarter++, piece++) {
            const float complex sum = present ? slots.list[index].quarters[quarter] : 0;
            const float complex matched = sum * (weight * (float)length);
            const float sine = bit < 1 ? 0 : quarter < QUARTERS / 2 ? across : -across;
            *piece = (struct piece){
                .pilot = matched * (bit < 1 ? 1 : in_phase),
                .data = {matched * complex_of(0, -sine)},
                .energy = weight * (float)(length * length),
                .power = weight * power_of(sum),
            };
        }
    }
    return floor / length;
}

/* A signal of energy a and any phase, seen with energy x, has a likelihood ratio of
 * exp(-a) I0(2 sqrt(a x)), and I0(z) is near exp(z) / sqrt(1 + 2 pi z). */
void fgb_pieces_modulation(const struct integral *plain, const struct fgb_timing *timing,
                           double noise, float llr[FGB_HEARD_BITS + 1])
{
    float energies[FGB_HEARD_BITS + 1] = {0};
    for (int bit = 1; bit <= FGB_HEARD_BITS; bit++) {
        energies[bit] =
            power_of(integral_biphase(plain, bit_position(timing, bit), timing->bit_length)) /
            (float)(noise * timing->bit_length);
    }
    float sent[FGB_SHORT_BITS];
    memcpy(sent, energies + 1, sizeof sent);
    const float usual = fmaxf(quantile(sent, FGB_SHORT_BITS, 0.5) - 1, 0);
    const double scale = fmin(1, ample_modulation / usual);
    for (int bit = 0; bit <= FGB_HEARD_BITS; bit++) {
        const double match = 2 * scale * sqrtf(usual * energies[bit]);
        const double ratio = match - scale * usual - log1p(2 * M_PI * match) / 2;
        llr[bit] = holds_input(energies[bit])
                       ? (float)clamp(ratio, -modulation_llr_limit, modulation_llr_limit)
                       : 0;
    }
}
