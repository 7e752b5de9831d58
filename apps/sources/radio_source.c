#include "apps/sources/radio_source.h"

#include "apps/sources/gain/gain_keeper.h"
#include "apps/sources/radio/driver.h"
#include "apps/sources/radio/streamer.h"
#include "apps/sources/sample_clock.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>

/* The least loss that stands out from the jitter of USB, and of a network. A time is as good. */
#define LOCAL_LOSS_S 0.02
#define REMOTE_LOSS_S 0.1

#define LOSS_NOTICE_INTERVAL_S 10.0

/* A deaf radio is reopened well before the keeper is told, since that may mend it. The wait doubles
 * each time. */
#define FIRST_REOPENING_S 10.0
#define LAST_REOPENING_S 300.0

struct radio_source {
    struct source source;
    const struct tuning *tuning;
    struct radio radio;
    struct streamer_limits limits;
    struct streamer *streamer; /* has the radio, from the first read on */
    struct block block;
    bool is_block_held; /* for the next stream */

    struct radio_info info; /* until the radio has opened, what is expected of it */
    bool started;
    struct sample_clock clock;
    struct gain_keeper gain;

    double first_reopening_s;
    double reopening_s; /* of deafness, before the next */
    double deaf_s;      /* since the last */

    double untold_loss_s;
    const char *loss_cause;
    double next_loss_notice_s;
};

static double seconds_of(const struct radio_source *self, uint64_t count)
{
    return (double)count / self->source.stream.rate_hz;
}

static uint64_t samples_of(const struct radio_source *self, double seconds)
{
    return (uint64_t)llround(fmax(seconds, 0) * self->source.stream.rate_hz);
}

static void stamp(struct radio_source *self, double offset_s)
{
    timeline_mark(&self->source.times, offset_s, sample_clock_time(&self->clock, offset_s));
}

static void skip(struct radio_source *self, struct source_block *block, uint64_t count)
{
    block->gap += count;
    self->source.position += count;
}

static double reached_s(const struct radio_source *self)
{
    return sample_clock_time(&self->clock, source_offset_s(&self->source));
}

static void note_loss(struct radio_source *self, double lost_s, const char *cause)
{
    if (lost_s > 0) {
        self->untold_loss_s += lost_s;
        self->loss_cause = cause;
    }
    if (self->untold_loss_s > 0 && monotonic_now() >= self->next_loss_notice_s) {
        notice("lost %.2f s of samples: %s", self->untold_loss_s, self->loss_cause);
        self->untold_loss_s = 0;
        self->next_loss_notice_s = monotonic_now() + LOSS_NOTICE_INTERVAL_S;
    }
}

static void announce(const struct radio_source *self)
{
    const struct radio_info *info = &self->info;
    const char *verb = self->started ? "receiving again from" : "listening with";
    const double rate_khz = info->sampling.rate_hz / 1e3;
    const double center_mhz = info->sampling.center_hz / 1e6;
    char gain[32] = "automatic";
    if (!isnan(info->gain_db)) {
        snprintf(gain, sizeof gain, "%.1f dB%s", info->gain_db,
                 self->gain.adapts ? ", adaptive" : "");
    }
    if (info->converter_bits > 0) {
        notice("%s %s, tuned to %.4f MHz at %g kS/s, gain %s", verb, info->description, center_mhz,
               rate_khz, gain);
    } else if (info->sampling.audio_channels > 0) {
        notice("%s %s: audio at %g kS/s", verb, info->description, rate_khz);
    } else {
        notice("%s %s: IQ around %.4f MHz at %g kS/s", verb, info->description, center_mhz,
               rate_khz);
    }
}

static void declare_stream(struct radio_source *self)
{
    struct source *source = &self->source;
    source->stream = self->info.sampling;
    source->stream.name = self->info.name;
    source->stream.is_live = true;
    source->stream.ppm = round(self->tuning->ppm);
    source->position = 0;
    source->times.count = source->gains.count = 0;
    self->started = false;
}

static bool resume(struct radio_source *self, struct source_block *block, struct error *error)
{
    if (self->info.converter_bits > 0 && !gain_keeper_begin(&self->gain, &self->info)) {
        return fail(error, "out of memory");
    }
    announce(self);
    const double length_s = seconds_of(self, self->block.seam.dropped + self->block.count);
    if (self->started) {
        block->was_lost = true; /* even if it was back before the ring ran dry */
        skip(self, block, samples_of(self, self->block.arrival_s - length_s - reached_s(self)));
    }
    const double offset_s = source_offset_s(&self->source);
    self->clock = sample_clock_start(offset_s + length_s, self->block.arrival_s,
                                     self->source.time_quality.uncertainty_s);
    stamp(self, offset_s);
    self->started = true;
    return true;
}

static void lose(struct radio_source *self, struct source_block *block, uint64_t count,
                 const char *cause)
{
    skip(self, block, count);
    note_loss(self, seconds_of(self, count), cause);
}

/* A driver that overflows empties its queue, so what follows is fresh and the clock tells the gap.
 */
static void cross_seam(struct radio_source *self, struct source_block *block)
{
    static const char overflow[] =
        "the radio's driver overflowed; check the USB link, or lower --rate";
    const struct seam *seam = &self->block.seam;
    lose(self, block, seam->dropped, "the CPU cannot keep up");
    lose(self, block, seam->missed, overflow);
    if (seam->is_broken && !seam->starts_stream) {
        const uint64_t count = samples_of(self, seam->resumed_s - reached_s(self));
        lose(self, block, count > 0 ? count : 1, overflow);
    }
}

/* By the time that a loss shows, its place has been read: it moves the time and not the offset. */
static void keep_time(struct radio_source *self, struct source_block *block)
{
    const struct clock_news news = sample_clock_observe(
        &self->clock, source_offset_s(&self->source),
        seconds_of(self, self->source.position + self->block.count), self->block.arrival_s);
    if (news.changed) {
        stamp(self, news.from_offset_s);
    }
    block->lost_earlier = samples_of(self, news.lost_s);
    note_loss(self, news.lost_s, "they never arrived; check the USB or network link");
}

static void keep_gain(struct radio_source *self, uint64_t frames)
{
    struct source *source = &self->source;
    gain_keeper_take(&self->gain, self->streamer, &self->block, reached_s(self), frames);
    const double before_db = source->gain.db;
    source->gain = self->gain.status;
    const bool is_same =
        source->gain.db == before_db || (isnan(source->gain.db) && isnan(before_db));
    if (!is_same || source->gains.count == 0) {
        timeline_mark(&source->gains, source_offset_s(source), source->gain.db);
    }
}

static void revive(struct radio_source *self, enum deafness deafness)
{
    if (deafness == DEAFNESS_NONE || self->tuning->is_close_range) {
        self->deaf_s = LEAST_DEAF_S; /* as it will have been when it shows */
        self->reopening_s = self->first_reopening_s;
        return;
    }
    self->deaf_s += seconds_of(self, self->block.count);
    const bool is_left_to_gain = deafness == DEAFNESS_CLIPPED && gain_keeper_can_lower(&self->gain);
    if (self->deaf_s >= self->reopening_s && !is_left_to_gain) {
        struct error why;
        fail(&why, "it is deaf (%s)", deafness_keys[deafness]);
        streamer_reopen(self->streamer, why.text);
        self->deaf_s = 0;
        self->reopening_s = fmin(2 * self->reopening_s, LAST_REOPENING_S);
    }
}

static bool take_samples(struct radio_source *self, const struct source_feedback *feedback,
                         struct source_block *block, struct error *error)
{
    if (self->block.seam.starts_stream && !resume(self, block, error)) {
        return false;
    }
    cross_seam(self, block);
    keep_time(self, block);
    if (self->info.converter_bits > 0) {
        keep_gain(self, feedback->frames);
    }
    revive(self, feedback->deafness);
    block->samples = self->block.bytes;
    block->count = self->block.count;
    block->backlog_s = streamer_status(self->streamer).backlog_s;
    self->source.position += block->count;
    return true;
}

/* The radio is opened only now, since planning a receiver can take longer than the ring lasts. */
static bool read_radio(struct source *source, const struct source_feedback *feedback,
                       struct source_block *block, struct error *error)
{
    struct radio_source *self = (struct radio_source *)source;
    if (self->is_block_held) {
        self->is_block_held = false;
        declare_stream(self);
        return take_samples(self, feedback, block, error);
    }
    if (self->streamer == NULL) {
        self->streamer = streamer_create(self->radio, &self->limits, error);
        self->radio.destroy = NULL;
    }
    const enum streamer_event event = self->streamer != NULL
                                          ? streamer_read(self->streamer, &self->block, error)
                                          : STREAMER_FAILED;
    block->was_lost = event == STREAMER_LOST;
    if (block->was_lost && self->started) {
        /* The outage is given as it passes, which also brings out a burst from just before it. */
        skip(self, block, samples_of(self, monotonic_now() - reached_s(self)));
    }
    if (event != STREAMER_SAMPLES) {
        return event != STREAMER_FAILED;
    }
    if (self->block.seam.starts_stream) {
        const struct stream expected = self->info.sampling;
        self->info = streamer_status(self->streamer).info;
        self->is_block_held = block->ends_stream = !sampling_equal(&self->info.sampling, &expected);
    }
    return self->is_block_held || take_samples(self, feedback, block, error);
}

struct source *radio_source_create(const struct tuning *tuning, double fault_after_s,
                                   bool waits_for_radio, struct error *error)
{
    struct radio_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    if (!radio_create(&self->radio, tuning, error)) {
        free(self);
        return NULL;
    }
    self->source.read = read_radio;
    self->source.gain = GAIN_STATUS_UNKNOWN;
    self->source.time_quality =
        (struct time_quality){TIME_SOURCE_CLOCK, self->radio.remote ? REMOTE_LOSS_S : LOCAL_LOSS_S};
    self->tuning = self->gain.tuning = tuning;
    self->limits = streamer_default_limits;
    self->limits.waits_for_radio = waits_for_radio;
    self->info = (struct radio_info){.name = "radio", .sampling = tuning_sampling(tuning)};
    self->first_reopening_s = fmin(fmax(fault_after_s, LEAST_DEAF_S), FIRST_REOPENING_S);
    declare_stream(self);
    return &self->source;
}

bool radio_source_destroy(struct source *source)
{
    struct radio_source *self = (struct radio_source *)source;
    if (self == NULL) {
        return true;
    }
    if (self->radio.destroy != NULL) {
        self->radio.destroy(self->radio.context);
    }
    const bool closed = self->streamer == NULL || streamer_destroy(self->streamer);
    if (!closed) {
        notice("the radio's driver is stuck, and was not closed");
    }
    gain_gauge_destroy(self->gain.gauge);
    free(self);
    return closed;
}
