/* Receives two channels that may be I and Q, or a receiver's sound on two microphones. No measure
 * of the samples tells these apart: a tone that reaches one microphone a quarter of a cycle late is
 * a carrier in IQ. So both receivers run, and a burst that both read is the IQ receiver's. */
#include "demod/receiver_kind.h"
#include "dsp/arithmetic.h"
#include "dsp/ring.h"

enum {
    /* The receivers take turns at multiples of this, whatever the blocks of the input. */
    TURN_SAMPLES = 256,
    /* More FGBs than end within the audio receiver's delay, even through satellites. */
    REMEMBERED_BURSTS = 32,
};

/* The audio receiver runs this far behind: the time that IQ takes to give a frame. */
static const double lag_s = 0.7;

struct interval {
    double start_s;
    double end_s;
};

struct stereo_receiver {
    struct receiver base;
    struct receiver *iq;
    struct receiver *audio;
    struct ring *delayed; /* left and right, as the parts of a complex sample */
    int64_t lag_samples;
    int64_t heard; /* the audio receiver has had the samples before this one */
    struct interval iq_bursts[REMEMBERED_BURSTS];
    uint64_t iq_burst_count;
    uint64_t audio_frames;
};

static void on_iq_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    struct stereo_receiver *self = context;
    self->iq_bursts[self->iq_burst_count++ % REMEMBERED_BURSTS] =
        (struct interval){.start_s = frame->offset_s, .end_s = frame->offset_s + frame->duration_s};
    self->base.config.on_frame(self->base.config.context, frame, excerpt);
}

static void on_audio_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    struct stereo_receiver *self = context;
    const double middle_s = frame->offset_s + frame->duration_s / 2;
    for (size_t i = 0; i < self->iq_burst_count && i < REMEMBERED_BURSTS; i++) {
        if (middle_s > self->iq_bursts[i].start_s && middle_s < self->iq_bursts[i].end_s) {
            return;
        }
    }
    self->audio_frames++;
    self->base.config.on_frame(self->base.config.context, frame, excerpt);
}

/* Gives the audio receiver all but the latest `lag` samples. */
static void catch_up(struct stereo_receiver *self, int64_t lag)
{
    const int64_t end = ring_head(self->delayed) - lag;
    while (self->heard < end) {
        float complex pairs[TURN_SAMPLES];
        const size_t count = smaller_size(TURN_SAMPLES, (size_t)(end - self->heard));
        ring_read(self->delayed, self->heard, count, pairs);
        self->audio->execute(self->audio, pairs, count);
        self->heard += (int64_t)count;
    }
}

static size_t left_in_turn(const struct stereo_receiver *self)
{
    return TURN_SAMPLES - (size_t)(ring_head(self->delayed) % TURN_SAMPLES);
}

static void delay(struct stereo_receiver *self, const float complex *pairs, size_t count)
{
    ring_append(self->delayed, pairs, count);
    if (left_in_turn(self) == TURN_SAMPLES) {
        catch_up(self, self->lag_samples);
    }
}

static void execute(struct receiver *base, const void *samples, size_t count)
{
    struct stereo_receiver *self = (struct stereo_receiver *)base;
    const enum sample_format format = base->config.format;
    self->iq->config.effort = base->config.effort;
    for (size_t done = 0; done < count;) {
        const void *part = (const uint8_t *)samples + done * sample_format_bytes(format);
        const size_t part_count = smaller_size(count - done, left_in_turn(self));
        float complex pairs[TURN_SAMPLES];
        samples_to_complex(format, part, part_count, pairs);
        self->iq->execute(self->iq, part, part_count);
        delay(self, pairs, part_count);
        done += part_count;
    }
}

/* Silence pushes the delayed samples out, and the rest of the gap is skipped behind them. */
static void skip(struct receiver *base, uint64_t count)
{
    static const float complex silence[TURN_SAMPLES];
    struct stereo_receiver *self = (struct stereo_receiver *)base;
    self->iq->skip(self->iq, count);
    const uint64_t most_pushed = (uint64_t)self->lag_samples + TURN_SAMPLES;
    const size_t pushed = (size_t)(count < most_pushed ? count : most_pushed);
    for (size_t done = 0; done < pushed;) {
        const size_t part_count = smaller_size(pushed - done, left_in_turn(self));
        delay(self, silence, part_count);
        done += part_count;
    }
    if (count > pushed) {
        self->audio->skip(self->audio, count - pushed);
    }
}

static void flush(struct receiver *base)
{
    struct stereo_receiver *self = (struct stereo_receiver *)base;
    self->iq->flush(self->iq);
    catch_up(self, 0);
    self->audio->flush(self->audio);
}

static struct receiver_stats read_stats(const struct receiver *base)
{
    const struct stereo_receiver *self = (const struct stereo_receiver *)base;
    struct receiver_stats stats = self->iq->stats(self->iq);
    stats.frames += self->audio_frames;
    return stats;
}

struct receiver *stereo_receiver_create(struct arena *arena, const struct receiver_config *config,
                                        const char **why)
{
    struct stereo_receiver *self = arena_calloc(arena, 1, sizeof *self);
    self->base = (struct receiver){
        .config = *config, .execute = execute, .skip = skip, .flush = flush, .stats = read_stats};
    struct receiver_config iq = *config;
    iq.on_frame = on_iq_frame;

    const struct receiver_config audio = {.rate_hz = config->rate_hz,
                                          .audio_channels = 2,
                                          .on_frame = on_audio_frame,
                                          .on_candidate = config->on_candidate,
                                          .explains = config->explains,
                                          .context = config->context};
    if ((self->iq = iq_receiver_create(arena, &iq, why)) == NULL ||
        (self->audio = audio_receiver_create(arena, &audio, why)) == NULL) {
        return NULL;
    }
    self->iq->frame_context = self;
    self->audio->frame_context = self;
    self->lag_samples = llround(lag_s * config->rate_hz);
    self->delayed =
        ring_create(arena, (size_t)exp2(ceil(log2((double)self->lag_samples + TURN_SAMPLES))));
    self->base.hears_sgb = self->iq->hears_sgb;
    return &self->base;
}
