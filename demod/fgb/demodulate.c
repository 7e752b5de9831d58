#include "demod/fgb/demodulate.h"

#include "demod/fgb/timing.h"

#include <stdlib.h>

enum {
    BIT = CHANNEL_SAMPLES_PER_BIT,
    SLOTS = CHANNEL_SAMPLES / BIT,
    CHIRP_FFT_SIZE = 512,
    REFERENCE_SLOTS = 40, /* each way, for the phase that the timing search uses */
    LOCAL_NOISE_BITS = 8,
};

/* The part of the channel that most likely holds the burst. */
static const double likely_start_s = -0.12;
static const double likely_end_s = 0.40;
/* An FFT that has only the first of the carrier can be 20 Hz off. From a low orbit the drift
 * reaches 150 Hz/s. */
static const struct chirp_limits chirp_limits = {0, 25, 200};
/* The carrier's coherent power over the noise: noise reaches 12, and 26.5 dB-Hz gives 80. */
static const double least_carrier_ratio = 20;
/* How far real beacons are from the nominal deviation. */
static const double deviation_spread_rad = 0.08;
/* Noise near a bit counts once it is this much above the burst's; less is chance. */
static const double local_noise_scatter = 1.8;
/* Above this the burst's own edges outweigh the noise, which is then measured beside it. */
static const double self_noise_dbhz = 44;
static const float tail_vote_limit = 4;

struct fgb_demodulator {
    struct fgb_channel *channel;
    struct fft *fft;
    float complex samples[CHANNEL_SAMPLES];
    float complex turned[CHANNEL_SAMPLES];
    struct integral plain;   /* of the samples */
    struct integral aligned; /* with the carrier turned onto the real axis */

    struct fgb_timing timing;
    double noise; /* in each sample */
    double deviation_rad;
    int carrier_bits;
    struct cell cells[COHERENT_MAX_CELLS];
};

struct fgb_demodulator *fgb_demodulator_create(const struct band *band)
{
    struct fgb_demodulator *demodulator = calloc(1, sizeof *demodulator);
    if (demodulator == NULL) {
        return NULL;
    }
    demodulator->channel = fgb_channel_create(band);
    demodulator->fft = fft_create(CHIRP_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    if (demodulator->channel == NULL || demodulator->fft == NULL) {
        fgb_demodulator_destroy(demodulator);
        return NULL;
    }
    return demodulator;
}

void fgb_demodulator_destroy(struct fgb_demodulator *demodulator)
{
    if (demodulator != NULL) {
        fgb_channel_destroy(demodulator->channel);
        fft_destroy(demodulator->fft);
        free(demodulator);
    }
}

static void sum_slots(const struct integral *integral, float complex slots[SLOTS])
{
    for (size_t i = 0; i < SLOTS; i++) {
        slots[i] = integral->sums[(i + 1) * BIT] - integral->sums[i * BIT];
    }
}

/* A fifth of the power stays in the carrier during the bits, so the whole burst counts. Returns
 * the mean of a slot once the chirp is removed. */
static float complex remove_chirp(struct fgb_demodulator *self, struct chirp *chirp)
{
    float complex slots[SLOTS];
    integral_fill(&self->plain, self->samples);
    sum_slots(&self->plain, slots);
    const size_t first = (size_t)channel_position(likely_start_s) / BIT;
    const size_t count = (size_t)channel_position(likely_end_s) / BIT - first;
    const struct series likely = {slots + first, count, channel_time_s(((double)first + 0.5) * BIT),
                                  CHANNEL_RATE_HZ / BIT};
    float complex sum = 0;
    *chirp = chirp_search(&likely, &chirp_limits, self->fft, &sum);

    const struct series all = {self->samples, CHANNEL_SAMPLES, CHANNEL_START_S, CHANNEL_RATE_HZ};
    chirp_remove(chirp, &all, self->samples);
    integral_fill(&self->plain, self->samples);
    return sum / (float)count;
}

/* Turns each sample back by the phase that `turned` holds for it. */
static void align(struct fgb_demodulator *self)
{
    for (size_t i = 0; i < CHANNEL_SAMPLES; i++) {
        const float size = sqrtf(power_of(self->turned[i]));
        self->turned[i] = size > 0 ? self->samples[i] * (conjf(self->turned[i]) / size) : 0;
    }
    integral_fill(&self->aligned, self->turned);
}

/* Follows a wandering phase where the carrier is strong, and leans on its mean elsewhere. */
static void align_to_local_phase(struct fgb_demodulator *self, float complex mean)
{
    float complex slots[SLOTS];
    sum_slots(&self->plain, slots);
    for (int i = 0; i < SLOTS; i++) {
        float complex reference = mean * REFERENCE_SLOTS * REFERENCE_SLOTS / 2;
        for (int j = 1 - REFERENCE_SLOTS; j < REFERENCE_SLOTS; j++) {
            if (i + j >= 0 && i + j < SLOTS) {
                reference += (float)(REFERENCE_SLOTS - abs(j)) * slots[i + j];
            }
        }
        for (int j = 0; j < BIT; j++) {
            self->turned[i * BIT + j] = reference / (REFERENCE_SLOTS * REFERENCE_SLOTS * BIT);
        }
    }
    align(self);
}

static double noise_between(const struct fgb_demodulator *self, double from, double to)
{
    struct noise_sum sum = {0};
    integral_add_noise(&self->aligned, from, to, &sum);
    return noise_mean(&sum);
}

/* Bits up to 0 stand for the plain carrier. */
static struct cell make_cell(const struct fgb_demodulator *self, int bit)
{
    const struct fgb_timing *timing = &self->timing;
    const double start = bit_position(timing, bit);
    const float scale = (float)(1 / sqrt(self->noise * timing->bit_length));
    const float complex data = integral_biphase(&self->plain, start, timing->bit_length);
    struct cell cell = {
        .time_s = channel_time_s(start + timing->bit_length / 2),
        .pilot = scale * integral_sum(&self->plain, start, timing->bit_length),
        .data = data * complex_of(0, timing->inverted ? scale : -scale),
    };
    if (cell.pilot != 0) {
        cell.pilot_level = bit < 1 ? 1 : (float)cos(self->deviation_rad);
        cell.data_level = bit < 1 ? 0 : (float)sin(self->deviation_rad);
    }
    if (bit >= 1 && bit <= FGB_SYNC_BITS) {
        cell.known = fgb_sync_bit(timing->mode, (unsigned)bit) != 0 ? 1 : -1;
    }
    return cell;
}

static struct cell *cell_of(struct fgb_demodulator *self, int bit)
{
    return &self->cells[self->carrier_bits + bit - 1];
}

static float mean_excess_power(struct fgb_demodulator *self, int first_bit, int last_bit)
{
    float sum = 0;
    for (int bit = first_bit; bit <= last_bit; bit++) {
        sum += power_of(cell_of(self, bit)->data) + power_of(cell_of(self, bit)->pilot) - 2;
    }
    return sum / (float)(last_bit + 1 - first_bit);
}

/* Returns the last bit that seems to have been sent. */
static int fit_carrier(struct fgb_demodulator *self, struct carrier *carrier)
{
    self->carrier_bits = fgb_carrier_bits(&self->aligned, &self->timing);
    for (int bit = 1 - self->carrier_bits; bit <= FGB_LONG_BITS; bit++) {
        *cell_of(self, bit) = make_cell(self, bit);
    }
    const bool has_tail = mean_excess_power(self, FGB_SHORT_BITS + 1, FGB_LONG_BITS) >
                          mean_excess_power(self, 1, FGB_SHORT_BITS) / 4;
    const int last_bit = has_tail ? FGB_LONG_BITS : FGB_SHORT_BITS;
    coherent_fit(self->cells, (size_t)self->carrier_bits + (size_t)last_bit, carrier);
    return last_bit;
}

static float complex gain_of(struct fgb_demodulator *self, const struct carrier *carrier, int bit)
{
    const size_t nearest =
        smaller_size((size_t)(cell_of(self, bit) - self->cells), carrier->count - 1);
    return carrier->gains[nearest] *
           phasor_of(chirp_cycles(&carrier->chirp, cell_of(self, bit)->time_s));
}

static void estimate_deviation(struct fgb_demodulator *self, const struct carrier *carrier)
{
    double pilot = 0;
    double data = 0;
    double confidence = 1e-9;
    for (int bit = 1; bit <= FGB_SHORT_BITS; bit++) {
        const struct cell *cell = cell_of(self, bit);
        const float complex gain = gain_of(self, carrier, bit);
        pilot += projection(cell->pilot, gain);
        data += projection(cell->data, gain) * tanhf(cell_llr(cell, gain) / 2);
        confidence += 2 * power_of(gain);
    }
    const double trust = 1 / (1 + 1 / (confidence * pow(deviation_spread_rad, 2)));
    self->deviation_rad += trust * (clamp(atan2(data, pilot), 0.4, 1.5) - self->deviation_rad);
}

static void write_soft_bits(struct fgb_demodulator *self, struct fgb_burst *burst)
{
    struct fgb_soft_bits *soft = &burst->soft;
    soft->llr[0] = 0;
    soft->long_llr = 0;
    for (int bit = 1; bit <= FGB_LONG_BITS; bit++) {
        const struct cell *cell = cell_of(self, bit);
        const float complex gain = gain_of(self, &burst->carrier, bit);
        const double local =
            noise_between(self, bit_position(&self->timing, bit - LOCAL_NOISE_BITS),
                          bit_position(&self->timing, bit + 1 + LOCAL_NOISE_BITS));
        soft->llr[bit] =
            cell_llr(cell, gain) / (float)fmax(1, local / (local_noise_scatter * self->noise));
        if (bit > FGB_SHORT_BITS) {
            /* At full strength: a gain that follows a fade would follow the burst's end too. */
            const float boost = sqrtf(burst->carrier.power / fmaxf(power_of(gain), 1e-9F));
            const float vote =
                cell->data_level > 0 ? cell_presence(cell, gain * fmaxf(1, 0.7F * boost)) : -1;
            soft->long_llr += (float)clamp(vote, -tail_vote_limit, tail_vote_limit);
        }
    }
}

static double measure_cn0_dbhz(const struct fgb_demodulator *self, const struct carrier *carrier)
{
    const double inside_dbhz = decibels(carrier->power * CHANNEL_RATE_HZ / self->timing.bit_length);
    struct noise_sum beside = {0};
    integral_add_noise(&self->aligned, 0, bit_position(&self->timing, -2), &beside);
    integral_add_noise(&self->aligned, bit_position(&self->timing, FGB_LONG_BITS + 6),
                       CHANNEL_SAMPLES, &beside);
    if (inside_dbhz < self_noise_dbhz || beside.looks < 100 || noise_mean(&beside) == 0) {
        return inside_dbhz;
    }
    return inside_dbhz + fmax(0, decibels(self->noise / noise_mean(&beside)));
}

/* Keeps the arithmetic finite on input that has no noise at all. */
static void set_noise(struct fgb_demodulator *self, double noise, float complex slot_mean)
{
    self->noise = fmax(noise, 1e-6 * power_of(slot_mean / BIT));
}

bool fgb_demodulate(struct fgb_demodulator *self, const struct fgb_candidate *candidate,
                    struct fgb_burst *burst, enum rejection *why)
{
    fgb_channel_execute(self->channel, candidate, self->samples);
    const float complex mean = remove_chirp(self, &burst->chirp);
    burst->chirp.frequency_hz += candidate->frequency_hz;
    align_to_local_phase(self, mean);
    set_noise(self,
              noise_between(self, channel_position(likely_start_s), channel_position(likely_end_s)),
              mean);
    const double slots = (likely_end_s - likely_start_s) * FGB_BIT_RATE_HZ;
    *why = REJECTION_WEAK;
    if (!(power_of(mean) * slots > least_carrier_ratio * self->noise * BIT)) {
        return false;
    }
    *why = REJECTION_NO_SYNC;
    if (!fgb_timing_search(&self->aligned, self->noise, &self->timing)) {
        return false;
    }

    /* The bits give a better carrier, and that gives better noise, timing and bits. */
    self->deviation_rad = FGB_DEVIATION_RAD;
    const int last_bit = fit_carrier(self, &burst->carrier);
    estimate_deviation(self, &burst->carrier);
    carrier_render(
        &burst->carrier, &(struct chirp){0},
        &(struct series){self->turned, CHANNEL_SAMPLES, CHANNEL_START_S, CHANNEL_RATE_HZ});
    align(self);
    self->timing.amplitude = (float)sqrt(burst->carrier.power * self->noise / BIT);
    /* In a weak burst the plain carrier is as good a place as any to measure the noise. */
    const bool weak = decibels(burst->carrier.power * FGB_BIT_RATE_HZ) < 35;
    set_noise(self,
              noise_between(self, bit_position(&self->timing, weak ? -100 : 1),
                            bit_position(&self->timing, weak ? last_bit + 40 : last_bit)),
              mean);
    fgb_timing_refine(&self->aligned, self->noise, &self->timing);
    fit_carrier(self, &burst->carrier);

    write_soft_bits(self, burst);
    burst->origin = candidate->center;
    burst->carrier_start_s = channel_time_s(bit_position(&self->timing, 1 - self->carrier_bits));
    burst->bit1_s = channel_time_s(self->timing.start);
    burst->bit_s = self->timing.bit_length / CHANNEL_RATE_HZ;
    burst->inverted = self->timing.inverted;
    burst->cn0_dbhz = measure_cn0_dbhz(self, &burst->carrier);
    return true;
}
