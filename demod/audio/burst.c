#include "demod/audio/burst.h"

#include "demod/audio/fit.h"
#include "demod/plausibility.h"
#include "dsp/quantile.h"

#include <math.h>

/* The log-likelihood of a sync word that is not worth going on with: some three sure errors. */
#define WORST_SYNC (-25.0)

enum { LARGEST_SLIP = 4, RING_SAMPLES = 8192 };

_Static_assert((int)RING_SAMPLES >= AUDIO_WINDOW_SAMPLES, "the ring holds a window");

struct audio_burst_demodulator {
    struct ring *scaled;
    float window[AUDIO_WINDOW_SAMPLES]; /* scaled and mended */
    struct audio_learner learner;
    struct opinions opinions;
    struct residual residual;
};

/* Where a sync word lies among the decisions. */
struct alignment {
    int slip; /* in bits, positive when late */
    enum mode mode;
    int polarity;
    double log_likelihood;
};

struct audio_burst_demodulator *audio_burst_demodulator_create(struct arena *arena)
{
    struct audio_burst_demodulator *demodulator = arena_calloc(arena, 1, sizeof *demodulator);
    demodulator->scaled = ring_create(arena, RING_SAMPLES);
    return demodulator;
}

/* Gives the median bit a power of 1, and limits spikes. False if most of the message is silent. */
static bool scale_window(const float *window, struct ring *scaled)
{
    const double largest = 30;
    float levels[FGB_SHORT_BITS];
    for (size_t bit = 0; bit < FGB_SHORT_BITS; bit++) {
        const float *samples = window + AUDIO_WINDOW_LEAD + bit * AUDIO_BIT_SAMPLES;
        double power = 0;
        for (size_t n = 0; n < AUDIO_BIT_SAMPLES; n++) {
            power += (double)samples[n] * samples[n] / AUDIO_BIT_SAMPLES;
        }
        levels[bit] = (float)sqrt(power);
    }
    const double level = quantile(levels, FGB_SHORT_BITS, 0.5);
    if (level == 0) {
        return false;
    }
    ring_reset(scaled);
    for (int n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        const float complex sample = (float)fmax(-largest, fmin(window[n] / level, largest));
        ring_append(scaled, &sample, 1);
    }
    return true;
}

/* Leaves out the first bits, so that every slip is judged on as many. */
static double sync_log_likelihood(const float *llr, struct alignment alignment)
{
    double sum = 0;
    for (int bit = LARGEST_SLIP + 1; bit <= FGB_SYNC_BITS; bit++) {
        const int sign = alignment.polarity * (2 * fgb_sync_bit(alignment.mode, (unsigned)bit) - 1);
        sum -= log1p(exp(-sign * (double)llr[bit + alignment.slip]));
    }
    return sum;
}

static struct alignment find_sync(const float *llr)
{
    struct alignment best = {.log_likelihood = -INFINITY};
    for (int slip = -LARGEST_SLIP; slip <= LARGEST_SLIP; slip++) {
        for (int polarity = -1; polarity <= 1; polarity += 2) {
            for (enum mode mode = MODE_NORMAL; mode < MODE_COUNT; mode++) {
                struct alignment rival = {
                    .slip = slip, .mode = mode, .polarity = polarity, .log_likelihood = 0};
                rival.log_likelihood = sync_log_likelihood(llr, rival);
                best = rival.log_likelihood > best.log_likelihood ? rival : best;
            }
        }
    }
    return best;
}

/* The data can pull the model into step with themselves, and out of step with a sync word that the
 * search misplaced. The decisions then show where it really is. */
static bool lock_to_sync(struct audio_learner *learner, const float *window)
{
    for (int attempt = 0; attempt < 2; attempt++) {
        audio_learn_roughly(learner, window);
        const struct alignment found = find_sync(learner->decisions.llr);
        if (found.log_likelihood < WORST_SYNC) {
            return false;
        }
        if (found.slip == 0 && found.polarity > 0 && found.mode == learner->mode) {
            return true;
        }
        learner->clock.start += found.slip * learner->clock.period;
        learner->mode = found.mode;
    }
    return false;
}

/* The largest swing of a 1 is the fall in phase at its middle. That places the bits more finely
 * than the search did, and gives the polarity unless the filter has smeared it. */
static void measure_burst(const struct audio_learner *learner, struct frame *frame)
{
    const unsigned bits = learner->likelihoods.message_bits;
    double peak = 0;
    int peak_at = 0;
    for (int n = 0; n < (AUDIO_MAIN_TAP + 2) * AUDIO_BLOCK_SAMPLES; n++) {
        double sum = 0;
        for (unsigned bit = FGB_SYNC_BITS; bit < bits; bit++) {
            const double *block =
                &learner->blocks.samples[AUDIO_PAST_SAMPLES + bit * AUDIO_BLOCK_SAMPLES];
            sum += learner->decisions.llr[bit + 1] > 0 ? block[n] : -block[n];
        }
        if (fabs(sum) > fabs(peak)) {
            peak = sum;
            peak_at = n;
        }
    }
    const double late_bits = (double)peak_at / AUDIO_BLOCK_SAMPLES - AUDIO_MAIN_TAP - 0.5;
    const double bit_s = learner->clock.period / AUDIO_STREAM_RATE_HZ;
    frame->offset_s =
        learner->clock.start / AUDIO_STREAM_RATE_HZ + late_bits * bit_s - FGB_CARRIER_S;
    frame->duration_s = FGB_CARRIER_S + bits * bit_s;
    frame->bit_rate_hz = 1 / bit_s;
    frame->inverted = peak > 0;
    frame->frequency_hz = frame->drift_hz_per_s = frame->cn0_dbhz = frame->chip_rate_hz = NAN;
    frame->level_dbfs = NAN;
}

static void load(struct audio_burst_demodulator *self, const struct mend *mend)
{
    float complex mended[AUDIO_WINDOW_SAMPLES];
    mend_read(mend, self->scaled, 0, AUDIO_WINDOW_SAMPLES, mended);
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        self->window[n] = crealf(mended[n]);
    }
}

/* The learner has a clock and a mode. `risk` is that of the mend. */
static void read_window(struct audio_burst_demodulator *self, struct fgb_risk risk,
                        struct fgb_reading *reading)
{
    struct audio_learner *learner = &self->learner;
    *reading =
        (struct fgb_reading){.verdict = {.rejection = REJECTION_NO_SYNC, .evidence = -INFINITY}};
    self->opinions = (struct opinions){.odds = {1}};
    const struct audio_clock clock = learner->clock;
    const enum mode mode = learner->mode;
    if (!lock_to_sync(learner, self->window)) {
        learner->clock = clock;
        learner->mode = mode;
        return;
    }
    audio_learn_fully(learner, self->window, &self->opinions.soft[OPINION_BEST]);
    audio_test_fit(learner, &self->opinions, &self->residual);
    self->opinions.fit.mending = risk;
    reading->verdict = fgb_validate(&self->opinions, ACCEPTED_ERROR_PROBABILITY, &reading->frame);
    measure_burst(learner, &reading->frame);
}

/* Adds the next cut to the mend, and sets the learner's clock for the window without it. */
static bool add_cut(struct audio_burst_demodulator *self, const struct fgb_reading *latest,
                    struct fgb_mending *mending)
{
    struct audio_clock *clock = &self->learner.clock;
    struct fgb_cut found;
    if (!audio_find_cut(&self->learner, self->window, &found)) {
        *clock = (struct audio_clock){.start = clock->start, .period = clock->period};
        return fgb_mend_slip(mending, &self->opinions, latest, clock->start, clock->period);
    }
    /* A model that never locked may have learnt the bits after the cut, at their own phase. */
    const double start = isfinite(latest->verdict.evidence) ? found.start : clock->start;
    *clock = (struct audio_clock){.start = start, .period = found.bit_length};
    return mend_add_cut(&mending->mend, (struct cut){llround(found.first), llround(found.end),
                                                     llround(found.lost)});
}

static void explain(const struct audio_burst_demodulator *self, struct stages *stages)
{
    if (stages != NULL) {
        stages_take_bits(stages, &self->opinions.soft[OPINION_BEST], &self->residual, 1,
                         ACCEPTED_ERROR_PROBABILITY);
    }
}

void audio_burst_read(struct audio_burst_demodulator *self,
                      const float window[AUDIO_WINDOW_SAMPLES],
                      const struct audio_candidate *candidate, struct fgb_reading *reading,
                      struct stages *stages)
{
    *reading =
        (struct fgb_reading){.verdict = {.rejection = REJECTION_NO_SYNC, .evidence = -INFINITY}};
    if (!scale_window(window, self->scaled)) {
        return;
    }
    struct fgb_mending mending = {0};
    load(self, &mending.mend);
    self->learner.mode = candidate->mode;
    self->learner.clock =
        (struct audio_clock){.start = AUDIO_WINDOW_LEAD, .period = audio_bit_period(self->window)};
    read_window(self, mending.risk, reading);
    explain(self, stages);

    if (!reading->verdict.is_beacon && !candidate->is_clear) {
        return;
    }
    struct fgb_reading latest = *reading;
    while (mending.rounds++ < FGB_MENDING_ROUNDS && !fgb_reading_is_sound(reading) &&
           add_cut(self, &latest, &mending)) {
        load(self, &mending.mend);
        read_window(self, mending.risk, &latest);
        fgb_reading_mark_mended(&latest);
        if (fgb_reading_beats(&latest, reading)) {
            *reading = latest;
            explain(self, stages);
        }
    }
}
