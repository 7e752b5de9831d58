#include "demod/fgb/timing.h"

#include "dsp/ranking.h"

#include <stdlib.h>

enum {
    BIT = CHANNEL_SAMPLES_PER_BIT,
    SHARED_SYNC_BITS = 16, /* the modes differ in each of the other eight */
    POSITIONS = FGB_TIMING_POSITIONS,
    START_REACH_BITS = 100, /* bit 1 begins this near the centre of the FFT that saw the carrier */
    STARTS = 2 * START_REACH_BITS * BIT,
    MAX_SYNCS = 8,
    SYNC_RATES = 4,  /* each way from the nominal one, which reaches 6 % */
    MAX_SHIFT = 128, /* bits by which a frame may be moved from the sync word that was found */
};

/* The sync word tells bit rates this far apart, and the whole burst then searches around one. */
static const double sync_rate_step = 0.04 / 3;
static const double rate_reach = 0.02;
/* One step moves the last bit by a twelfth of its length. */
static const double rate_step = 0.0006;
static const double first_refining_step = 0.8; /* samples */
/* Refining adds less than this share to the log-likelihood of a timing, plus this much. */
static const double refining_share = 0.1;
static const double refining_margin = 10;
/* T.001 allows 1 %, and the estimate has an error of its own. */
static const double rate_tolerance = 0.011;
/* Log-odds against a beacon that is out of tolerance, and against swapped I and Q. */
static const double off_rate_penalty = 6;
static const double inverted_penalty = 6;
/* In standard deviations of noise: the sync word of a burst at 26.5 dB-Hz has 6.5. */
static const double least_sync_sigmas = 3.5;
/* The sync word over the carrier under it, which is the tangent of the deviation: 2 when nominal.
 * It tells noise on a strong carrier from a beacon's modulation. */
static const float least_modulation = 0.3F;
/* The power of a short message's bits, over that of noise. The best timing in noise gives 1.45, and
 * 24 dB-Hz gives 2. */
static const double least_data_ratio = 1.55;
/* Rivals to the best sync word are examined down to this many deviations below it. */
static const double sync_rival_sigmas = 3;
/* In a strong burst, also down to this share of it. */
static const double sync_rival_share = 0.8;
/* A bit's energy over the noise at 37 dB-Hz. A stronger burst is searched for a cut as if it were
 * no stronger, or the least flaw in its waveform would count as one. */
static const double ample_bit_energy = 10;

struct sync {
    double score;
    struct fgb_timing timing;
};

static float sync_sign(enum mode mode, int bit)
{
    return fgb_sync_bit(mode, (unsigned)bit) != 0 ? 1 : -1;
}

/* Keeps the best of each neighbourhood of half a bit, best first. */
static void offer(struct sync syncs[MAX_SYNCS], const struct sync *offered)
{
    size_t place = 0;
    while (place + 1 < MAX_SYNCS &&
           !(syncs[place].score > 0 && syncs[place].timing.inverted == offered->timing.inverted &&
             fabs(syncs[place].timing.start - offered->timing.start) < BIT / 2.0)) {
        place++;
    }
    /* The list is cut after the neighbour, so that it is the one to drop out. */
    ranking_insert(syncs, place + 1, place + 1, offered, sizeof *offered);
}

/* The matched filter for a bit of nominal length, at each whole position. */
static void match_bits(const struct integral *integral, float data[POSITIONS])
{
    for (size_t i = 0; i < POSITIONS; i++) {
        const float complex *sums = integral->sums + i;
        data[i] = cimagf(2 * sums[BIT / 2] - sums[0] - sums[BIT]);
    }
}

/* `handicap` is taken off the score of a rate that is well out of tolerance. */
static void find_syncs(const float data[POSITIONS], float handicap, struct sync syncs[MAX_SYNCS])
{
    const long first = lround(channel_position(-START_REACH_BITS / FGB_BIT_RATE_HZ));
    for (int rate = -SYNC_RATES; rate <= SYNC_RATES; rate++) {
        const double length = BIT * (1 + rate * sync_rate_step);
        float parts[2][STARTS] = {{0}};
        for (int bit = 0; bit < FGB_SYNC_BITS; bit++) {
            const float sign = sync_sign(MODE_NORMAL, bit + 1);
            const float *values = data + first + lround(bit * length);
            float *part = parts[bit >= SHARED_SYNC_BITS];
            for (long i = 0; i < STARTS; i++) {
                part[i] += sign * values[i];
            }
        }
        for (long i = 0; i < STARTS; i++) {
            const float score =
                fabsf(parts[0][i]) + fabsf(parts[1][i]) - (abs(rate) > 1 ? handicap : 0);
            if (score > syncs[MAX_SYNCS - 1].score) {
                const bool inverted = parts[0][i] < 0;
                const struct fgb_timing timing = {
                    .start = (double)(first + i),
                    .bit_length = length,
                    .mode = inverted == (parts[1][i] < 0) ? MODE_NORMAL : MODE_SELF_TEST,
                    .inverted = inverted,
                };
                offer(syncs, &(struct sync){.timing = timing, .score = score});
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
    for (int length = 1; length <= FGB_MAX_CARRIER_BITS; length++) {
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
    const float straight_from = 2.1F;
    const float short_of_line = 1 - fabsf(x) / straight_from;
    const float excess = (short_of_line + fabsf(short_of_line)) / 2;
    return fabsf(x) - (float)M_LN2 * (1 - excess * excess * excess);
}

static double rate_penalty(const struct fgb_timing *timing)
{
    return fabs(timing->bit_length / BIT - 1) > rate_tolerance ? off_rate_penalty : 0;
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
    return body + fmaxf(0, tail) - rate_penalty(timing);
}

/* Tries ever smaller steps. The bit length changes about the middle of a short message. */
double fgb_timing_refine(const struct integral *integral, double noise, struct fgb_timing *timing)
{
    enum { HALVINGS = 4, PIVOT_BIT = FGB_SHORT_BITS / 2, LEVER_BITS = 40 };
    double best = data_likelihood(integral, noise, timing);
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double start_step = ldexp(first_refining_step, -halving);
        const double length_step = start_step / LEVER_BITS; /* which then move as far */
        const struct fgb_timing middle = *timing;
        for (int i = -1; i <= 1; i++) {
            for (int j = -1; j <= 1; j += i == 0 ? 2 : 1) {
                struct fgb_timing trial = middle;
                trial.bit_length += i * length_step;
                trial.start += j * start_step - i * length_step * PIVOT_BIT;
                const double likelihood = data_likelihood(integral, noise, &trial);
                if (likelihood > best) {
                    best = likelihood;
                    *timing = trial;
                }
            }
        }
    }
    return best;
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

/* A sync word that lay in a fade is weaker than chance matches in the data, but those have the
 * right clock. This moves the frame by whole bits to where it fits best. */
static struct fgb_timing reframe(const struct integral *integral, double noise,
                                 const struct fgb_timing *timing)
{
    enum { COUNT = 2 * MAX_SHIFT + FGB_LONG_BITS };
    const float level = timing->amplitude * (float)sin(FGB_DEVIATION_RAD);
    float matches[COUNT];
    float running[COUNT + 1] = {0}; /* the sum of log cosh */
    for (int i = 0; i < COUNT; i++) {
        const double start = bit_position(timing, i + 1 - MAX_SHIFT);
        matches[i] = (float)(2 * level / noise) *
                     cimagf(integral_biphase(integral, start, timing->bit_length));
        running[i + 1] = running[i] + log_cosh(matches[i]);
    }
    struct fgb_timing best = *timing;
    float highest = -INFINITY;
    for (int i = 0; i <= 2 * MAX_SHIFT; i++) {
        float parts[2] = {0};
        for (int bit = 0; bit < FGB_SYNC_BITS; bit++) {
            parts[bit >= SHARED_SYNC_BITS] += sync_sign(MODE_NORMAL, bit + 1) * matches[i + bit];
        }
        const bool inverted = parts[0] < -inverted_penalty / 2;
        const float likelihood = (inverted ? -parts[0] - (float)inverted_penalty : parts[0]) +
                                 fabsf(parts[1]) + running[i + FGB_LONG_BITS] -
                                 running[i + FGB_SYNC_BITS];
        if (likelihood > highest) {
            highest = likelihood;
            best.start = bit_position(timing, i + 1 - MAX_SHIFT);
            best.mode = inverted == (parts[1] < 0) ? MODE_NORMAL : MODE_SELF_TEST;
            best.inverted = inverted;
        }
    }
    return best;
}

struct contest {
    const struct integral *integral;
    double noise;
    bool steady;
    double best;
    struct fgb_timing *winner;

    /* At each whole position: half the log-likelihood ratio of a bit there, and its log cosh. */
    float matches[POSITIONS];
    float unsigned_matches[POSITIONS];
    float bit_energy;
};

static double other_evidence(const struct contest *contest, const struct fgb_timing *timing)
{
    return (contest->steady ? envelope_likelihood(contest->integral, contest->noise, timing) : 0) -
           (timing->inverted ? inverted_penalty : 0);
}

static void enter(struct contest *contest, struct fgb_timing trial)
{
    const double rough = data_likelihood(contest->integral, contest->noise, &trial);
    if (rough + refining_share * fabs(rough) + refining_margin + other_evidence(contest, &trial) <
        contest->best) {
        return;
    }
    double likelihood = fgb_timing_refine(contest->integral, contest->noise, &trial);
    likelihood += other_evidence(contest, &trial);
    if (likelihood > contest->best) {
        contest->best = likelihood;
        *contest->winner = trial;
    }
}

static void scale_matches(struct contest *contest, float amplitude)
{
    const float level = amplitude * (float)sin(FGB_DEVIATION_RAD);
    const float scale = (float)(2 * level / contest->noise);
    contest->bit_energy = scale * level * BIT / 2;
    for (size_t i = 0; i < POSITIONS; i++) {
        contest->matches[i] *= scale;
        contest->unsigned_matches[i] = log_cosh(contest->matches[i]);
    }
}

/* As data_likelihood(), with each bit at the nearest whole position. */
static double rough_likelihood(const struct contest *contest, const struct fgb_timing *timing)
{
    const float first = (float)(timing->start + (timing->bit_length - BIT) / 2 + 0.5);
    const float length = (float)timing->bit_length;
    const int whole_bits = (int)fminf(FGB_LONG_BITS, (POSITIONS - 1 - first) / length);
    float sync = 0;
    float body = 0;
    float tail = 0;
    int bit = 0;
    for (; bit < FGB_SYNC_BITS; bit++) {
        sync +=
            sync_sign(timing->mode, bit + 1) * contest->matches[(int)(first + (float)bit * length)];
    }
    for (; bit < FGB_SHORT_BITS && bit < whole_bits; bit++) {
        body += contest->unsigned_matches[(int)(first + (float)bit * length)];
    }
    for (; bit < whole_bits; bit++) {
        tail += contest->unsigned_matches[(int)(first + (float)bit * length)] - contest->bit_energy;
    }
    return (timing->inverted ? -sync : sync) + body + fmaxf(0, tail) - rate_penalty(timing);
}

/* The sync word fixes its own middle far better than it does the bit rate. */
static struct fgb_timing search_rates(const struct contest *contest, struct fgb_timing found)
{
    const double error = found.bit_length / BIT - 1;
    const double middle = 1 + (fabs(error) < rate_reach ? error / 2 : error);
    const double pivot = bit_position(&found, FGB_SYNC_BITS / 2 + 1);
    const int reach = (int)(rate_reach / rate_step);
    struct fgb_timing trial = found;
    double best = -INFINITY;
    for (int i = -reach; i <= reach; i++) {
        trial.bit_length = BIT * (middle + i * rate_step);
        for (int shift = -2; shift <= 2; shift += 2) {
            trial.start = pivot + shift - trial.bit_length * FGB_SYNC_BITS / 2;
            const double likelihood = rough_likelihood(contest, &trial);
            if (likelihood > best) {
                best = likelihood;
                found = trial;
            }
        }
    }
    return found;
}

static bool is_modulated(const struct integral *integral, const struct sync *sync)
{
    const double length = FGB_SYNC_BITS * sync->timing.bit_length;
    return sync->score >
           least_modulation * crealf(integral_sum(integral, sync->timing.start, length));
}

static bool holds_data(const struct integral *integral, double noise,
                       const struct fgb_timing *timing)
{
    double power = 0;
    for (int bit = 1; bit <= FGB_SHORT_BITS; bit++) {
        const double match =
            cimagf(integral_biphase(integral, bit_position(timing, bit), timing->bit_length));
        power += match * match / FGB_SHORT_BITS;
    }
    return power > least_data_ratio * BIT * noise / 2;
}

bool fgb_timing_search(const struct integral *integral, double noise, bool steady,
                       struct fgb_timing *timing)
{
    struct sync syncs[MAX_SYNCS] = {0};
    const double sigma = sqrt(FGB_SYNC_BITS * BIT * noise / 2);
    struct contest contest = {.integral = integral,
                              .noise = noise,
                              .steady = steady,
                              .best = -INFINITY,
                              .winner = timing};
    match_bits(integral, contest.matches);
    find_syncs(contest.matches, (float)sigma / 2, syncs);
    const double least =
        fmax(least_sync_sigmas * sigma,
             fmin(sync_rival_share * syncs[0].score, syncs[0].score - sync_rival_sigmas * sigma));

    const float amplitude =
        (float)syncs[0].score / (FGB_SYNC_BITS * BIT * (float)sin(FGB_DEVIATION_RAD));
    scale_matches(&contest, amplitude);
    for (const struct sync *sync = syncs; sync < syncs + MAX_SYNCS && sync->score > least; sync++) {
        struct fgb_timing trial = sync->timing;
        trial.amplitude = amplitude;
        if (is_modulated(integral, sync)) {
            enter(&contest, search_rates(&contest, trial));
        }
    }
    if (!isfinite(contest.best)) {
        return false;
    }
    const struct fgb_timing moved = reframe(integral, noise, timing);
    if (!steady && !fgb_timings_agree(&moved, timing)) {
        enter(&contest, moved);
    }
    return holds_data(integral, noise, timing);
}

double fgb_timing_follow(const struct integral *integral, double noise,
                         const struct fgb_guide *guide, struct fgb_timing *timing)
{
    enum { RATES = 5, REACH = 20 * BIT, DELAYS = 2 * REACH }; /* 0.3 % and 50 ms each way */
    float data[POSITIONS];
    match_bits(integral, data);
    const int sent = guide->soft->long_llr > 0 ? FGB_LONG_BITS : FGB_SHORT_BITS;
    float symbols[FGB_LONG_BITS + 1] = {0};
    double energy = 0;
    for (int bit = 1; bit <= sent; bit++) {
        symbols[bit] = tanhf(guide->soft->llr[bit] / 2);
        energy += symbols[bit] * symbols[bit];
    }
    float best = 0;
    for (int rate = -RATES; rate <= RATES; rate++) {
        struct fgb_timing trial = guide->timing;
        trial.start = round(trial.start) - REACH;
        trial.bit_length += rate * rate_step * BIT;
        float scores[DELAYS] = {0};
        for (int bit = 1; bit <= FGB_LONG_BITS; bit++) {
            const long first = lround(bit_position(&trial, bit));
            const float symbol = trial.inverted ? -symbols[bit] : symbols[bit];
            for (long i = first < 0 ? -first : 0; i < DELAYS && first + i < POSITIONS; i++) {
                scores[i] += symbol * data[first + i];
            }
        }
        for (int i = 0; i < DELAYS; i++) {
            if (scores[i] > best) {
                best = scores[i];
                *timing = trial;
                timing->start += i;
                timing->amplitude = (float)(best / (energy * BIT * sin(FGB_DEVIATION_RAD)));
            }
        }
    }
    return best > 0 ? best / sqrt(energy * BIT * noise / 2) : 0;
}

void fgb_timing_scores(const struct integral *integral, double noise, float amplitude,
                       float scores[FGB_TIMING_POSITIONS])
{
    const double level = amplitude * sin(FGB_DEVIATION_RAD);
    const float scale = (float)(2 * level / fmax(noise, level * level * BIT / ample_bit_energy));
    match_bits(integral, scores);
    for (size_t i = 0; i < POSITIONS; i++) {
        scores[i] = log_cosh(scale * scores[i]);
    }
}

bool fgb_timings_agree(const struct fgb_timing *a, const struct fgb_timing *b)
{
    const double tolerance = BIT / 8.0;
    return a->inverted == b->inverted && fabs(a->start - b->start) < tolerance &&
           fabs(bit_position(a, FGB_SHORT_BITS) - bit_position(b, FGB_SHORT_BITS)) < tolerance;
}
