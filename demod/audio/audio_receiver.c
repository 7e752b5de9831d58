/* Finds FGBs in the audio of an FM, SSB or CW receiver (docs/audio.md, "Method"). */
#include "demod/audio/burst.h"
#include "demod/audio/front_end.h"
#include "demod/audio/sideband.h"
#include "demod/receiver_kind.h"
#include "dsp/arithmetic.h"
#include "dsp/ring.h"

#include <math.h>
#include <string.h>

/* The top code of 8-bit audio. */
#define FULL_SCALE (127.0F / 128)

enum {
    AFTER_START = AUDIO_WINDOW_SAMPLES - AUDIO_WINDOW_LEAD,
    /* As many candidates as can be waiting for the rest of their windows. */
    MAX_WAITING =
        AFTER_START / (AUDIO_SYNC_SPACING_BITS * AUDIO_BIT_SAMPLES) + 1 + 2 * AUDIO_SCAN_CANDIDATES,
    /* Candidates this near are rival accounts of one sync word. */
    RIVALRY = 32 * AUDIO_BIT_SAMPLES,
    /* No second burst can be received this soon after the start of a message. */
    SHORTEST_MESSAGE = FGB_SHORT_BITS * AUDIO_BIT_SAMPLES,
    HISTORY_SAMPLES = 8192,
    STAGES_FFT_SIZE = 512,
};
_Static_assert((int)HISTORY_SAMPLES >= AUDIO_WINDOW_SAMPLES, "the history holds a window");

struct channel {
    struct audio_sync_search *search;
    struct audio_sideband *sideband;
    struct audio_candidate waiting[MAX_WAITING]; /* oldest first */
    size_t waiting_count;
};

struct attempt {
    int64_t start;
    struct fgb_reading reading;
    float window[AUDIO_WINDOW_SAMPLES];
    struct stages *stages; /* its own; may be NULL */
};

/* Positions are in samples of the stream, and count from the last gap in the input. */
struct audio_receiver {
    struct receiver base;
    struct receiver_stats stats;
    struct audio_front_end *front_end;
    struct ring *history;
    struct audio_burst_demodulator *demodulator;
    struct channel channels[AUDIO_MAX_CHANNELS];

    uint64_t skipped;
    uint64_t origin;        /* the input sample at position 0 */
    int64_t reported_until; /* the end of the last frame */
    bool has_leader;
    struct attempt leader; /* the best so far of a burst's rivals */
    struct attempt challenger;
    struct fft *fft; /* for the stages */
};

static void restart(struct audio_receiver *receiver)
{
    receiver->origin = receiver->stats.samples + receiver->skipped;
    receiver->reported_until = INT64_MIN;
    audio_front_end_reset(receiver->front_end);
    ring_reset(receiver->history);
    for (unsigned c = 0; c < AUDIO_MAX_CHANNELS; c++) {
        audio_sync_search_reset(receiver->channels[c].search);
        audio_sideband_reset(receiver->channels[c].sideband);
        receiver->channels[c].waiting_count = 0;
    }
}

static double offset_of(const struct audio_receiver *receiver, int64_t position)
{
    return (double)receiver->origin / receiver->base.config.rate_hz +
           (double)position / AUDIO_STREAM_RATE_HZ;
}

static void take_window(const struct audio_receiver *receiver, const struct attempt *attempt,
                        double offset_s)
{
    enum { STRIDE = (AUDIO_WINDOW_SAMPLES + TRACE_POINTS - 1) / TRACE_POINTS };
    float complex samples[AUDIO_WINDOW_SAMPLES];
    float peak = 0;
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        samples[n] = attempt->window[n];
        peak = fmaxf(peak, fabsf(attempt->window[n]));
    }
    const struct series window = {
        samples, AUDIO_WINDOW_SAMPLES,
        offset_of(receiver, attempt->start - AUDIO_WINDOW_LEAD) - offset_s, AUDIO_STREAM_RATE_HZ};
    struct stages *stages = attempt->stages;
    stages->spectrum.count = stages->audio.count = 0;
    stages_take_spectrum(&stages->spectrum, window, receiver->fft, 0);
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n += STRIDE) {
        trace_add(&stages->audio, window.start_s + (double)n / window.rate_hz,
                  attempt->window[n] / peak);
    }
}

static void trace(const struct audio_receiver *receiver, const struct attempt *attempt, bool won)
{
    if (receiver->base.config.on_candidate == NULL) {
        return;
    }
    const struct fgb_verdict *verdict = &attempt->reading.verdict;
    struct candidate candidate =
        candidate_found(GENERATION_FGB, offset_of(receiver, attempt->start), NAN, NAN);
    candidate.stages = attempt->stages;
    if (isfinite(verdict->evidence)) {
        candidate_demodulated(&candidate, &attempt->reading.frame, NULL);
    }
    if (attempt->stages != NULL) {
        take_window(receiver, attempt, candidate.offset_s);
    }
    candidate.stage = verdict->accepted ? STAGE_DECODED : candidate.stage;
    candidate.accepted = verdict->accepted && won;
    candidate.rejection = verdict->accepted ? REJECTION_DUPLICATE : verdict->rejection;
    receiver->base.config.on_candidate(receiver->base.config.context, &candidate);
}

static void report_leader(struct audio_receiver *receiver)
{
    const struct receiver_config *config = &receiver->base.config;
    const struct attempt *leader = &receiver->leader;
    const struct excerpt excerpt = {
        .samples = leader->window,
        .count = AUDIO_WINDOW_SAMPLES,
        .audio = true,
        .rate_hz = AUDIO_STREAM_RATE_HZ,
        .center_hz = NAN,
        .offset_s = offset_of(receiver, leader->start - AUDIO_WINDOW_LEAD),
    };
    receiver->has_leader = false;
    trace(receiver, leader, true);
    if (!leader->reading.verdict.accepted) {
        receiver->stats.rejected[leader->reading.verdict.rejection]++;
        if (leader->reading.verdict.is_beacon && config->on_undecoded != NULL) {
            config->on_undecoded(config->context, &leader->reading.frame, &excerpt);
        }
        return;
    }
    receiver->reported_until =
        leader->start +
        lround((leader->reading.frame.duration_s - FGB_CARRIER_S) * AUDIO_STREAM_RATE_HZ);
    receiver->stats.frames++;
    config->on_frame(receiver->base.frame_context, &leader->reading.frame, &excerpt);
}

static void read_latest(const struct audio_receiver *receiver, unsigned channel,
                        float window[AUDIO_WINDOW_SAMPLES])
{
    float complex both[AUDIO_WINDOW_SAMPLES];
    ring_read(receiver->history, ring_head(receiver->history) - AUDIO_WINDOW_SAMPLES,
              AUDIO_WINDOW_SAMPLES, both);
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        window[n] = audio_channel_of(both[n], channel);
    }
}

/* The latest samples are at this moment the candidate's window. */
static void examine(struct audio_receiver *receiver, unsigned channel,
                    struct audio_candidate candidate)
{
    if (candidate.start < receiver->reported_until) {
        return;
    }
    struct attempt *attempt = &receiver->challenger;
    read_latest(receiver, channel, attempt->window);
    float detected[AUDIO_WINDOW_SAMPLES];
    if (candidate.tone_hz > 0) {
        audio_sideband_detect(receiver->channels[channel].sideband, attempt->window,
                              candidate.tone_hz, detected);
    }
    attempt->start = candidate.start;
    audio_burst_read(receiver->demodulator, candidate.tone_hz > 0 ? detected : attempt->window,
                     &candidate, &attempt->reading, attempt->stages);
    attempt->reading.frame.offset_s += offset_of(receiver, candidate.start - AUDIO_WINDOW_LEAD);
    const bool leads =
        !receiver->has_leader || fgb_reading_beats(&attempt->reading, &receiver->leader.reading);
    if (receiver->has_leader) {
        trace(receiver, leads ? &receiver->leader : attempt, false);
    }
    if (leads) {
        struct stages *spare = receiver->leader.stages;
        receiver->leader = *attempt;
        attempt->stages = spare;
        receiver->has_leader = true;
    }
}

static void wait_for(struct channel *channel, struct audio_candidate candidate)
{
    size_t place = channel->waiting_count++;
    for (; place > 0 && channel->waiting[place - 1].start > candidate.start; place--) {
        channel->waiting[place] = channel->waiting[place - 1];
    }
    channel->waiting[place] = candidate;
}

static void scan_for_tone(struct audio_receiver *receiver, unsigned c)
{
    struct channel *channel = &receiver->channels[c];
    float window[AUDIO_WINDOW_SAMPLES];
    read_latest(receiver, c, window);
    struct audio_candidate found[AUDIO_SCAN_CANDIDATES];
    const size_t count = audio_sideband_scan(channel->sideband, window, found);
    for (size_t i = 0; i < count; i++) {
        found[i].start += ring_head(receiver->history) - AUDIO_WINDOW_SAMPLES;
        wait_for(channel, found[i]);
    }
}

static void advance(struct audio_receiver *receiver, float complex sample)
{
    ring_append(receiver->history, &sample, 1);
    const int64_t ripe_start = ring_head(receiver->history) - AFTER_START;
    for (unsigned c = 0; c < receiver->base.config.audio_channels; c++) {
        struct channel *channel = &receiver->channels[c];
        struct audio_candidate candidate;
        if (audio_sync_search_execute(channel->search, audio_channel_of(sample, c), &candidate)) {
            wait_for(channel, candidate);
        }
        if (ring_head(receiver->history) % AUDIO_SCAN_SAMPLES == 0) {
            scan_for_tone(receiver, c);
        }
        while (channel->waiting_count > 0 && channel->waiting[0].start <= ripe_start) {
            examine(receiver, c, channel->waiting[0]);
            memmove(channel->waiting, channel->waiting + 1,
                    --channel->waiting_count * sizeof *channel->waiting);
        }
    }
    /* A refusal waits longer, so that one bad burst is counted once. */
    if (receiver->has_leader &&
        ripe_start - receiver->leader.start >=
            (receiver->leader.reading.verdict.accepted ? RIVALRY : SHORTEST_MESSAGE)) {
        report_leader(receiver);
    }
}

/* NULL samples are silence. */
static void push(struct audio_receiver *receiver, const float *samples, size_t count)
{
    const unsigned channels = receiver->base.config.audio_channels;
    for (size_t done = 0; done < count; done += AUDIO_BLOCK_INPUTS) {
        float complex stream[AUDIO_BLOCK_OUTPUTS];
        const size_t written = audio_front_end_execute(
            receiver->front_end, samples != NULL ? samples + done * channels : NULL, channels,
            smaller_size(count - done, AUDIO_BLOCK_INPUTS), stream);
        for (size_t n = 0; n < written; n++) {
            advance(receiver, stream[n]);
        }
    }
}

static void execute(struct receiver *base, const void *samples, size_t count)
{
    struct audio_receiver *receiver = (struct audio_receiver *)base;
    const float *value = samples;
    for (size_t n = 0; n < count; n++) {
        bool clipped = false;
        for (unsigned c = 0; c < receiver->base.config.audio_channels; c++, value++) {
            clipped |= isfinite(*value) && fabsf(*value) >= FULL_SCALE;
        }
        receiver->stats.clipped_samples += clipped;
    }
    receiver->stats.samples += count;
    push(receiver, samples, count);
}

static void flush(struct receiver *base)
{
    struct audio_receiver *receiver = (struct audio_receiver *)base;
    const int64_t end = ring_head(receiver->history) + AFTER_START;
    while (ring_head(receiver->history) < end) {
        push(receiver, NULL, 1);
    }
    if (receiver->has_leader) {
        report_leader(receiver);
    }
    restart(receiver);
}

static void skip(struct receiver *base, uint64_t count)
{
    struct audio_receiver *receiver = (struct audio_receiver *)base;
    receiver->skipped += count;
    /* A burst can survive a short gap. */
    if ((double)count < receiver->base.config.rate_hz * FGB_CARRIER_S) {
        push(receiver, NULL, (size_t)count);
    } else {
        flush(base);
    }
}

static struct receiver_stats read_stats(const struct receiver *base)
{
    const struct audio_receiver *receiver = (const struct audio_receiver *)base;
    return receiver->stats;
}

struct receiver *audio_receiver_create(struct arena *arena, const struct receiver_config *config,
                                       const char **why)
{
    if (!(config->rate_hz >= AUDIO_MIN_RATE_HZ && config->rate_hz <= AUDIO_MAX_RATE_HZ)) {
        *why = "audio needs a sample rate from 6 to 384 kHz";
        return NULL;
    }
    if (config->audio_channels > AUDIO_MAX_CHANNELS) {
        *why = "audio must be mono or stereo";
        return NULL;
    }
    struct audio_receiver *receiver = arena_calloc(arena, 1, sizeof *receiver);
    receiver->base = (struct receiver){
        .config = *config, .execute = execute, .skip = skip, .flush = flush, .stats = read_stats};
    receiver->stats.noise_floor_dbfs_hz = NAN;
    receiver->front_end = audio_front_end_create(arena, config->rate_hz);
    receiver->history = ring_create(arena, HISTORY_SAMPLES);
    receiver->demodulator = audio_burst_demodulator_create(arena);
    for (unsigned c = 0; c < AUDIO_MAX_CHANNELS; c++) {
        receiver->channels[c].search = audio_sync_search_create(arena, AUDIO_SYNC_THRESHOLD);
        receiver->channels[c].sideband = audio_sideband_create(arena);
    }
    if (config->explains) {
        receiver->leader.stages = arena_calloc(arena, 1, sizeof(struct stages));
        receiver->challenger.stages = arena_calloc(arena, 1, sizeof(struct stages));
        receiver->fft = arena_fft(arena, STAGES_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    }
    restart(receiver);
    return &receiver->base;
}
