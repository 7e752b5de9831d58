#include "demod/fgb/channel.h"

#include "dsp/arena.h"
#include "dsp/arithmetic.h"
#include "dsp/chirp.h"
#include "dsp/decimator.h"
#include "dsp/no_input.h"
#include "dsp/quantile.h"

#include <string.h>

enum { STEP = 16, TAPS = 160, INPUT_SAMPLES = STEP * CHANNEL_SAMPLES + TAPS };

/* 400 Hz short of half the channel's rate, so that little folds back onto the sidebands. */
static const double cutoff_hz = 4400;
/* The past that a tone is learned from ends before a burst that has only just been seen. */
static const double past_start_s = -0.2 - (CHANNEL_END_S - CHANNEL_START_S);

enum {
    TONE_FFT_SIZE = 16384,
    MAX_TONES = 6,
    TONE_BLOCKS = 12,
    TONE_BLOCK = CHANNEL_SAMPLES / TONE_BLOCKS,
    MAX_NEAR_TONES = 3,
    SLOT = CHANNEL_SAMPLES_PER_BIT,
    SLOTS = CHANNEL_SAMPLES / SLOT,
    SLOT_FFT_SIZE = 2048,
};

/* Over the mean of the spectrum. A weaker tone has under 1 % of the channel's power. */
static const float tone_ratio = 100;
/* What is this near zero is the beacon's own carrier. */
static const double own_carrier_hz = 25;
/* A steady tone keeps this share of its mean power in every block; a burst's lines do not. */
static const float steadiness = 0.25F;
/* Tones this near zero are foreseen from the past. */
static const double near_hz = 60;
static const double near_drift_hz_per_s = 4;
/* A tone's coherent power over the noise. Noise reaches 10. */
static const double least_near_ratio = 30;
/* What a drift must add to that ratio. To allow for one triples the error of the forecast. */
static const double least_drift_gain = 8;

enum {
    BINS = 256, /* 27 ms, and 37.5 Hz */
    OVERLAP = 4,
    HOP = BINS / OVERLAP,
    FRAMES = CHANNEL_SAMPLES / HOP + OVERLAP - 1,
    CARRIER_BINS = 3, /* each way */
    SKIRT_BINS = 2,   /* each way: the main lobe of a Hann window */
};

/* Noise passes this in one cell in ten million. */
static const float noise_ratio = 16;
/* The first sideband has at most 0.4 of the power, and what is left of the carrier during the bits
 * at least 0.07, at a deviation of 1.3 rad. This is their ratio, and a margin. */
static const float sideband_ratio = 8;

struct fgb_channel {
    const struct band *band;
    struct decimator *decimator;
    struct fft *tone_fft;
    struct fft *slot_fft;
    struct fft *forward; /* of the spectrogram */
    struct fft *inverse;
    float window[BINS];
    float complex cells[FRAMES][BINS];
    float complex shifted[CHANNEL_SAMPLES];
    float complex input[INPUT_SAMPLES];
    float complex past[CHANNEL_SAMPLES];
};

struct fgb_channel *fgb_channel_create(struct arena *arena, const struct band *band)
{
    struct fgb_channel *channel = arena_calloc(arena, 1, sizeof *channel);
    channel->band = band;
    channel->decimator = decimator_create(arena, STEP, TAPS, cutoff_hz / BAND_RATE_HZ);
    channel->tone_fft = arena_fft(arena, TONE_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    channel->slot_fft = arena_fft(arena, SLOT_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    channel->forward = arena_fft(arena, BINS, FFT_FORWARD, FFT_ESTIMATE);
    channel->inverse = arena_fft(arena, BINS, FFT_INVERSE, FFT_ESTIMATE);
    fft_fill_window(channel->window, BINS, 2);
    return channel;
}

/* The mean of each block, over the samples that the input has. False unless they are steady. */
static bool measure_tone(const float complex *shifted, float complex means[TONE_BLOCKS])
{
    float least = INFINITY;
    float total = 0;
    unsigned present_blocks = 0;
    for (size_t block = 0; block < TONE_BLOCKS; block++) {
        float complex sum = 0;
        unsigned present = 0;
        for (size_t i = block * TONE_BLOCK; i < (block + 1) * TONE_BLOCK; i++) {
            sum += shifted[i];
            present += holds_input(shifted[i]);
        }
        means[block] = present > 0 ? sum / (float)present : 0;
        if (present > TONE_BLOCK / 2) {
            least = fminf(least, power_of(means[block]));
            total += power_of(means[block]);
            present_blocks++;
        }
    }
    return present_blocks >= TONE_BLOCKS / 2 && least > steadiness * total / (float)present_blocks;
}

static void remove_if_steady(struct fgb_channel *self, double frequency_hz,
                             const struct series *series)
{
    float complex *shifted = self->shifted;
    chirp_remove(&(struct chirp){.frequency_hz = frequency_hz}, *series, shifted);
    float complex means[TONE_BLOCKS];
    if (!measure_tone(shifted, means)) {
        return;
    }
    for (size_t i = 0; i < CHANNEL_SAMPLES; i++) {
        const double position = clamp((double)i / TONE_BLOCK - 0.5, 0, TONE_BLOCKS - 1);
        const size_t block = smaller_size((size_t)position, TONE_BLOCKS - 2);
        const float complex before = holds_input(means[block]) ? means[block] : means[block + 1];
        const float complex after = holds_input(means[block + 1]) ? means[block + 1] : before;
        if (holds_input(shifted[i])) {
            shifted[i] -= before + (after - before) * (float)(position - (double)block);
        }
    }
    memcpy(series->samples, shifted, sizeof self->shifted);
    chirp_apply(&(struct chirp){.frequency_hz = frequency_hz}, *series);
}

/* The others are followed through the burst. */
static void remove_distant_tones(struct fgb_channel *self, const struct series *series)
{
    const struct fft *fft = self->tone_fft;
    memcpy(fft->input, series->samples, CHANNEL_SAMPLES * sizeof *fft->input);
    fft_transform(fft);
    float power[TONE_FFT_SIZE];
    float mean = 0;
    for (long i = 0; i < TONE_FFT_SIZE; i++) {
        power[i] = power_of(fft_bin(fft, i - TONE_FFT_SIZE / 2));
        mean += power[i] / TONE_FFT_SIZE;
    }
    const double bin_hz = CHANNEL_RATE_HZ / TONE_FFT_SIZE;
    const size_t guard = (size_t)(own_carrier_hz / bin_hz);
    size_t peak = TONE_FFT_SIZE / 2;
    for (unsigned tone = 0; tone < MAX_TONES; tone++) {
        memset(power + peak - guard, 0, (2 * guard + 1) * sizeof power[0]);
        float highest = tone_ratio * mean;
        peak = 0;
        for (size_t i = guard; i < TONE_FFT_SIZE - guard; i++) {
            if (power[i] > highest) {
                highest = power[i];
                peak = i;
            }
        }
        if (peak == 0) {
            return;
        }
        const double offset = parabola_peak(power[peak - 1], power[peak], power[peak + 1]);
        remove_if_steady(self, ((double)peak + offset - TONE_FFT_SIZE / 2.0) * bin_hz, series);
    }
}

struct tone {
    struct chirp chirp;
    float complex amplitude;
};

/* Leaves silence as it is. */
static void subtract_tone(struct fgb_channel *self, const struct tone *tone,
                          const struct series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        self->shifted[i] = holds_input(series->samples[i]) ? tone->amplitude : 0;
    }
    struct series steady = *series;
    steady.samples = self->shifted;
    chirp_apply(&tone->chirp, steady);
    for (size_t i = 0; i < series->count; i++) {
        series->samples[i] -= self->shifted[i];
    }
}

/* The means of whole slots, from the last gap in the input on. */
static struct series average_slots(const struct series *past, float complex slots[SLOTS])
{
    size_t first = 0;
    for (size_t slot = 0; slot < SLOTS; slot++) {
        const float complex *samples = past->samples + slot * SLOT;
        slots[slot] = 0;
        for (size_t i = 0; i < SLOT; i++) {
            slots[slot] += samples[i] / SLOT;
        }
        first = !holds_input(samples[0]) ? slot + 2 : first;
    }
    first = smaller_size(first, SLOTS);
    return (struct series){.samples = slots + first,
                           .count = SLOTS - first,
                           .start_s = past->start_s +
                                      ((double)first * SLOT + (SLOT - 1) / 2.0) / past->rate_hz,
                           .rate_hz = past->rate_hz / SLOT};
}

/* The strongest tone in the slots. Returns false unless it is clear, and as strong at both ends. */
static bool find_near_tone(struct fgb_channel *self, const struct series *slots, struct tone *tone)
{
    const double count = (double)slots->count;
    struct chirp_limits limits = {.epoch_s = slots->start_s + count / 2 / slots->rate_hz,
                                  .frequency_hz = near_hz,
                                  .drift_hz_per_s = 0};
    float complex sum = 0;
    tone->chirp = chirp_search(slots, &limits, self->slot_fft, &sum);
    limits.drift_hz_per_s = near_drift_hz_per_s;
    float complex drifting_sum = 0;
    const struct chirp drifting = chirp_search(slots, &limits, self->slot_fft, &drifting_sum);
    const double rest = count * mean_power(slots->samples, slots->count) -
                        fmaxf(power_of(sum), power_of(drifting_sum)) / count;
    if (power_of(drifting_sum) - power_of(sum) > least_drift_gain * rest) {
        tone->chirp = drifting;
        sum = drifting_sum;
    }
    tone->amplitude = sum / (float)count;

    chirp_remove(&tone->chirp, *slots, self->shifted);
    float complex first_third = 0;
    for (size_t i = 0; i < slots->count / 3; i++) {
        first_third += self->shifted[i];
    }
    return power_of(sum) > least_near_ratio * rest &&
           power_of(3 * first_third - sum) < steadiness * power_of(sum);
}

/* A tone close to the carrier cannot be told from it during the burst, so it is learned from the
 * time before, and carried on. */
static void remove_near_tones(struct fgb_channel *self, const struct series *past,
                              const struct series *series)
{
    float complex means[SLOTS];
    const struct series slots = average_slots(past, means);
    struct tone tone;
    for (unsigned i = 0;
         i < MAX_NEAR_TONES && slots.count > SLOTS / 4 && find_near_tone(self, &slots, &tone);
         i++) {
        subtract_tone(self, &tone, &slots);
        /* A slot's mean has dulled it. */
        const double half_turn_rad = M_PI * tone.chirp.frequency_hz / slots.rate_hz;
        tone.amplitude *= half_turn_rad != 0 ? (float)(half_turn_rad / sin(half_turn_rad)) : 1;
        subtract_tone(self, &tone, series);
    }
}

static long start_of(size_t frame)
{
    return ((long)frame + 1 - OVERLAP) * HOP;
}

static bool is_in_channel(long sample)
{
    return sample >= 0 && sample < CHANNEL_SAMPLES;
}

static void analyse(struct fgb_channel *self, const float complex samples[CHANNEL_SAMPLES])
{
    for (size_t frame = 0; frame < FRAMES; frame++) {
        for (long i = 0; i < BINS; i++) {
            const long at = start_of(frame) + i;
            self->forward->input[i] = is_in_channel(at) ? samples[at] * self->window[i] : 0;
        }
        fft_transform(self->forward);
        memcpy(self->cells[frame], self->forward->output, sizeof self->cells[frame]);
    }
}

static void set_limits(const struct fgb_channel *self, float limits[BINS])
{
    enum { SAMPLED_FRAMES = FRAMES / OVERLAP / 2, STRIDE = FRAMES / SAMPLED_FRAMES };
    float powers[SAMPLED_FRAMES * BINS];
    size_t present = 0;
    for (size_t i = 0; i < SAMPLED_FRAMES * BINS; i++) {
        powers[present] = power_of(self->cells[i / BINS * STRIDE][i % BINS]);
        present += holds_input(powers[present]);
    }
    const float noise = quantile(powers, present, 0.5) / (float)M_LN2;
    float carrier = 0;
    for (size_t frame = 0; frame < FRAMES; frame++) {
        for (size_t i = BINS / 2 - CARRIER_BINS; i <= BINS / 2 + CARRIER_BINS; i++) {
            carrier = fmaxf(carrier, power_of(self->cells[frame][i]));
        }
    }
    for (size_t i = 0; i < BINS; i++) {
        const float order = ((float)i - BINS / 2.0F) * CHANNEL_SAMPLES_PER_BIT / BINS;
        limits[i] = noise_ratio * noise + sideband_ratio * carrier / fmaxf(1, order * order);
    }
}

/* Puts a frame's foreign cells into the inverse FFT. Returns false if it has none. */
static bool pick_foreign(const struct fgb_channel *self, size_t frame, const float limits[BINS])
{
    const float complex *cells = self->cells[frame];
    float complex *foreign = self->inverse->input;
    bool any = false;
    memset(foreign, 0, BINS * sizeof *foreign);
    for (size_t i = 0; i < BINS; i++) {
        if (power_of(cells[i]) <= limits[i]) {
            continue;
        }
        any = true;
        for (size_t near = i + BINS - SKIRT_BINS; near <= i + BINS + SKIRT_BINS; near++) {
            foreign[near % BINS] = cells[near % BINS];
        }
    }
    return any;
}

/* Biphase sidebands fall as the square of the offset, so a beacon's carrier bounds what it can put
 * in each cell of a spectrogram. A cell that holds far more is someone else's, and is emptied. */
static void remove_neighbours(struct fgb_channel *self, float complex samples[CHANNEL_SAMPLES])
{
    /* The squares of Hann windows a quarter apart add up to 1.5. */
    const float scale = 1 / (1.5F * BINS);
    analyse(self, samples);
    float limits[BINS];
    set_limits(self, limits);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        if (!pick_foreign(self, frame, limits)) {
            continue;
        }
        fft_transform(self->inverse);
        for (long i = 0; i < BINS; i++) {
            const long at = start_of(frame) + i;
            if (is_in_channel(at) && holds_input(samples[at])) {
                samples[at] -= self->inverse->output[i] * (self->window[i] * scale);
            }
        }
    }
}

static void cut_out(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                    const struct mend *mend, const struct series *series)
{
    const int64_t first = candidate->center + band_samples(series->start_s) - TAPS / 2;
    mend_read(mend, channel->band->residual, first, INPUT_SAMPLES, channel->input);
    decimator_execute(channel->decimator, channel->input, series->samples, CHANNEL_SAMPLES);
    chirp_remove(&(struct chirp){.frequency_hz = candidate->frequency_hz}, *series,
                 series->samples);
}

void fgb_channel_execute(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                         const struct mend *mend, float complex samples[CHANNEL_SAMPLES])
{
    const struct series series = channel_series(samples);
    decimator_tune(channel->decimator, candidate->frequency_hz / BAND_RATE_HZ);
    cut_out(channel, candidate, mend, &series);
    if (candidate->near_tone) {
        struct series past = channel_series(channel->past);
        past.start_s = past_start_s;
        cut_out(channel, candidate, mend, &past);
        remove_near_tones(channel, &past, &series);
    }
    remove_distant_tones(channel, &series);
    remove_neighbours(channel, samples);
}
