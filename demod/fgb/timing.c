#include "demod/fgb/timing.h"

enum {
    BIT = CHANNEL_SAMPLES_PER_BIT,
    CARRIER_BITS = 64,
    SHARED_SYNC_BITS = 16, /* the modes differ in each of the other eight */
    MAX_SYNCS = 8,
    SYNC_STRIDE = 2,
};

/* Where bit 1 may begin, from the centre of the FFT that saw the carrier come on. */
static const double earliest_s = -0.25;
static const double latest_s = 0.25;
/* Twice the tolerance of T.001. One step moves the last bit by a twelfth of its length. */
static const double rate_reach = 0.02;
static const double rate_step = 0.0006;
static const double rate_tolerance = 0.011;
/* Log-odds against a beacon that is out of tolerance, and against swapped I and Q. */
static const double off_rate_penalty = 4;
static const double inverted_penalty = 6;
/* In standard deviations of noise: the sync word of a burst at 26.5 dB-Hz has 6.5. */
static const double least_sync_sigmas = 3.5;
/* Rivals to the best sync word are examined down to this many deviations below it. */
static const double sync_rival_sigmas = 3;

struct sync {
    struct fgb_timing timing;
    float score;
};

static float sync_sign(enum mode mode, int bit)
{
    return fgb_sync_bit(mode, (unsigned)bit) != 0 ? 1 : -1;
}

/* Keeps the best of each neighbourhood of a quarter bit, best first. */
static void offer(struct sync syncs[MAX_SYNCS], const struct sync *offered)
{
    size_t place = 0;
    while (place + 1 < MAX_SYNCS &&
           !(syncs[place].score > 0 && syncs[place].timing.inverted == offered->timing.inverted &&
             fabs(syncs[place].timing.start - offered->timing.start) < BIT / 2.0)) {
        place++;
    }
    if (offered->score <= syncs[place].score) {
        return;
    }
    for (; place > 0 && syncs[place - 1].score < offered->score; place--) {
        syncs[place] = syncs[place - 1];
    }
    syncs[place] = *offered;
}

static void find_syncs(const struct integral *integral, struct sync syncs[MAX_SYNCS])
{
    float data[CHANNEL_SAMPLES - BIT];
    for (size_t i = 0; i < CHANNEL_SAMPLES - BIT; i++) {
        const float complex *sums = integral->sums + i;
        data[i] = cimagf(2 * sums[BIT / 2] - sums[0] - sums[BIT]);
    }
    const long last = lround(channel_position(latest_s));
    for (int rate = -1; rate <= 1; rate++) {
        const double length = BIT * (1 + rate * rate_reach * 2 / 3);
        long offsets[FGB_SYNC_BITS];
        float signs[FGB_SYNC_BITS];
        for (int i = 0; i < FGB_SYNC_BITS; i++) {
            offsets[i] = lround(i * length);
            signs[i] = sync_sign(MODE_NORMAL, i + 1);
        }
        for (long start = lround(channel_position(earliest_s)); start <= last;
             start += SYNC_STRIDE) {
            float parts[2] = {0};
            for (int i = 0; i < FGB_SYNC_BITS; i++) {
                parts[i >= SHARED_SYNC_BITS] += signs[i] * data[start + offsets[i]];
            }
            const float score = fabsf(parts[0]) + fabsf(parts[1]);
            if (score > syncs[MAX_SYNCS - 1].score) {
                const enum mode mode =
                    (parts[0] < 0) == (parts[1] < 0) ? MODE_NORMAL : MODE_SELF_TEST;
                offer(syncs, &(struct sync){{(double)start, length, mode, parts[0] < 0, 0}, score});
            }
        }
    }
}

/* The log-likelihood of a plain carrier of the best length, in units of the noise power. */
static double carrier_likelihood(const struct integral *integral, const struct fgb_timing *timing,
                                 int *bits)
{
    double best = 0;
    *bits = 0;
    for (int length = 1; length <= CARRIER_BITS; length++) {
        const double samples = length * timing->bit_length;
        const double sum = crealf(integral_sum(integral, timing->start - samples, samples));
        const double likelihood = timing->amplitude * (2 * sum - timing->amplitude * samples);
        if (likelihood > best) {
            best = likelihood;
            *bits = length;
        }
    }
    return best;
}

int fgb_carrier_bits(const struct integral *integral, const struct fgb_timing *timing)
{
    int bits = 0;
    carrier_likelihood(integral, timing, &bits);
    return bits;
}

/* Within 0.05 of log cosh, at a fraction of the cost. */
static float log_cosh(float x)
{
    const float short_of_line = 1 - fabsf(x) / 2.1F;
    const float excess = (short_of_line + fabsf(short_of_line)) / 2;
    return fabsf(x) - (float)M_LN2 * (1 - excess * excess * excess);
}

static double data_likelihood(const struct integral *integral, double noise,
                              const struct fgb_timing *timing)
{
    const float level = timing->amplitude * (float)sin(FGB_DEVIATION_RAD);
    const float scale = (float)(2 * level / noise) * (timing->inverted ? -1.0F : 1.0F);
    const float energy = (float)(level * level * BIT / noise);
    float body = 0;
    float tail = 0;
    float edge = cimagf(integral_at(integral, timing->start));
    for (int bit = 1; bit <= FGB_LONG_BITS; bit++) {
        const double end = bit_position(timing, bit + 1);
        const float middle = cimagf(integral_at(integral, end - timing->bit_length / 2));
        const float next_edge = cimagf(integral_at(integral, end));
        const float match = scale * (2 * middle - edge - next_edge);
        edge = next_edge;
        if (bit <= FGB_SYNC_BITS) {
            body += sync_sign(timing->mode, bit) * match;
        } else if (bit <= FGB_SHORT_BITS) {
            body += log_cosh(match);
        } else {
            tail += log_cosh(match) - energy;
        }
    }
    const bool off_rate = fabs(timing->bit_length / BIT - 1) > rate_tolerance;
    return body + fmaxf(0, tail) - (off_rate ? off_rate_penalty : 0);
}

/* Tries a grid around the timing. The bit length changes about the pivot bit, which stays put. */
struct grid {
    int pivot_bit;
    int start_reach;
    double start_step;
    int length_reach;
    double length_step;
};

static double search_grid(const struct integral *integral, double noise, const struct grid *grid,
                          struct fgb_timing *timing)
{
    const struct fgb_timing middle = *timing;
    double best = -INFINITY;
    for (int i = -grid->length_reach; i <= grid->length_reach; i++) {
        for (int j = -grid->start_reach; j <= grid->start_reach; j++) {
            struct fgb_timing trial = middle;
            trial.bit_length += i * grid->length_step;
            trial.start += j * grid->start_step - i * grid->length_step * grid->pivot_bit;
            const double likelihood = data_likelihood(integral, noise, &trial);
            if (likelihood > best) {
                best = likelihood;
                *timing = trial;
            }
        }
    }
    return best;
}

static double refine(const struct integral *integral, double noise, struct fgb_timing *timing)
{
    double likelihood = 0;
    for (int halving = 0; halving < 4; halving++) {
        const double step = ldexp(0.8, -halving);
        const struct grid grid = {FGB_SHORT_BITS / 2, 1, step, 1, step / 40};
        likelihood = search_grid(integral, noise, &grid, timing);
    }
    return likelihood;
}

void fgb_timing_refine(const struct integral *integral, double noise, struct fgb_timing *timing)
{
    refine(integral, noise, timing);
}

/* What tells rival sync words apart besides their data: the carrier is weaker during the bits. */
static double envelope_likelihood(const struct integral *integral, double noise,
                                  const struct fgb_timing *timing)
{
    const double level = timing->amplitude * cos(FGB_DEVIATION_RAD);
    const double sum = crealf(integral_sum(integral, timing->start, FGB_SHORT_BITS * BIT));
    const double tail = crealf(integral_sum(integral, timing->start + FGB_SHORT_BITS * BIT,
                                            (FGB_LONG_BITS - FGB_SHORT_BITS) * BIT));
    const double tail_likelihood =
        level * (2 * tail - level * (FGB_LONG_BITS - FGB_SHORT_BITS) * BIT);
    int bits = 0;
    return (2 * level * sum + fmax(0, tail_likelihood) +
            carrier_likelihood(integral, timing, &bits)) /
           noise;
}

bool fgb_timing_search(const struct integral *integral, double noise, struct fgb_timing *timing)
{
    struct sync syncs[MAX_SYNCS] = {0};
    find_syncs(integral, syncs);
    const double sigma = sqrt(FGB_SYNC_BITS * BIT * noise / 2);
    const double least =
        fmax(least_sync_sigmas * sigma,
             fmin(0.8 * syncs[0].score, syncs[0].score - sync_rival_sigmas * sigma));

    double best = -INFINITY;
    for (const struct sync *sync = syncs; sync < syncs + MAX_SYNCS && sync->score > least; sync++) {
        /* The sync word fixes its own middle far better than it does the bit rate. */
        struct fgb_timing trial = sync->timing;
        trial.start += (trial.bit_length - BIT) * FGB_SYNC_BITS / 2;
        trial.bit_length = BIT;
        trial.amplitude = syncs[0].score / (FGB_SYNC_BITS * BIT * (float)sin(FGB_DEVIATION_RAD));
        const struct grid grid = {FGB_SYNC_BITS / 2, 1, 2, (int)(rate_reach / rate_step),
                                  rate_step * BIT};
        search_grid(integral, noise, &grid, &trial);
        const double likelihood = refine(integral, noise, &trial) +
                                  envelope_likelihood(integral, noise, &trial) -
                                  (trial.inverted ? inverted_penalty : 0);
        if (likelihood > best) {
            best = likelihood;
            *timing = trial;
        }
    }
    return isfinite(best);
}
