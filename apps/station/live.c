#include "apps/station/live.h"

#include "apps/sources/gain/gain_keeper.h"
#include "apps/sources/radio/streamer.h"
#include "apps/sources/sample_clock.h"
#include "apps/station/governor.h"
#include "apps/station/health/deaf_watch.h"
#include "apps/tracker/record.h"
#include "util/signals.h"
#include "util/utc.h"

#include <stdio.h>

/* The least loss that stands out from the jitter of USB, and of a network. */
#define LOCAL_LOSS_S 0.02
#define REMOTE_LOSS_S 0.1

#define LOSS_NOTICE_INTERVAL_S 10.0

/* A deaf radio is reopened well before the keeper is told, since that may mend it. The wait doubles
 * each time. */
#define FIRST_REOPENING_S 10.0
#define LAST_REOPENING_S 300.0

struct live {
    struct streamer *streamer;
    struct pipeline *pipeline;
    const struct tuning *tuning;
    double loss_threshold_s;

    struct radio_info info; /* until the radio has opened, what is expected of it */
    bool started;
    uint64_t position; /* in the stream, with the gaps that were fed */
    struct sample_clock clock;
    struct governor governor;
    struct gain_keeper gain;

    double first_reopening_s;
    double reopening_s; /* of deafness, before the next */
    double deaf_s;      /* since the last */

    double untold_loss_s;
    const char *loss_cause;
    double next_loss_notice_s;
};

static double seconds_of(const struct live *live, uint64_t count)
{
    return (double)count / live->info.sampling.rate_hz;
}

static uint64_t samples_of(const struct live *live, double seconds)
{
    return (uint64_t)llround(fmax(seconds, 0) * live->info.sampling.rate_hz);
}

static void stamp(const struct live *live, double offset_s)
{
    pipeline_set_monotonic_time(live->pipeline, offset_s,
                                sample_clock_time(&live->clock, offset_s));
}

static void skip(struct live *live, uint64_t count)
{
    if (count > 0) {
        pipeline_gap(live->pipeline, count);
        live->position += count;
    }
}

static uint64_t samples_until(const struct live *live, double time_s)
{
    const double reached_s = sample_clock_time(&live->clock, seconds_of(live, live->position));
    return samples_of(live, time_s - reached_s);
}

static void note_loss(struct live *live, double lost_s, const char *cause)
{
    if (lost_s > 0) {
        live->untold_loss_s += lost_s;
        live->loss_cause = cause;
    }
    if (live->untold_loss_s > 0 && monotonic_now() >= live->next_loss_notice_s) {
        notice("lost %.2f s of samples: %s", live->untold_loss_s, live->loss_cause);
        live->untold_loss_s = 0;
        live->next_loss_notice_s = monotonic_now() + LOSS_NOTICE_INTERVAL_S;
    }
}

static void announce(const struct live *live)
{
    char gain[32] = "automatic";
    if (!isnan(live->info.gain_db)) {
        snprintf(gain, sizeof gain, "%.1f dB%s", live->info.gain_db,
                 live->gain.adapts ? ", adaptive" : "");
    }
    const struct sampling *sampling = &live->info.sampling;
    notice("%s %s, tuned to %.4f MHz at %g kS/s, %s%s",
           live->started ? "receiving again from" : "listening with", live->info.description,
           sampling->center_hz / 1e6, sampling->rate_hz / 1e3,
           live->info.converter_bits > 0 ? "gain " : "", gain);
}

static bool open_pipeline(struct live *live, struct error *error)
{
    const struct stream stream = {
        .name = live->info.name,
        .rate_hz = live->info.sampling.rate_hz,
        .start_utc_s = NAN,
        .audio_channels = live->info.sampling.audio_channels,
        .format = live->info.sampling.format,
        .center_hz = live->info.sampling.center_hz,
        .ppm = round(live->tuning->ppm),
    };
    live->position = 0;
    live->started = false;
    return pipeline_open(live->pipeline, &stream, error);
}

static bool start_stream(struct live *live, const struct block *block, struct error *error)
{
    const struct sampling expected = live->info.sampling;
    live->info = streamer_info(live->streamer);
    if (!sampling_equal(&live->info.sampling, &expected) && !open_pipeline(live, error)) {
        return false;
    }
    if (live->info.converter_bits > 0 && !gain_keeper_begin(&live->gain, &live->info)) {
        return fail(error, "out of memory");
    }
    announce(live);
    const double length_s = seconds_of(live, block->seam.dropped + block->count);
    if (live->started) {
        pipeline_set_receiving(live->pipeline, false); /* if it was back before the ring ran dry */
        skip(live, samples_until(live, block->arrival_s - length_s));
    }
    const double offset_s = seconds_of(live, live->position);
    live->clock = sample_clock_start(offset_s + length_s, block->arrival_s, live->loss_threshold_s);
    stamp(live, offset_s);
    live->started = true;
    pipeline_set_receiving(live->pipeline, true);
    return true;
}

/* By the time that a loss shows, its place has been fed: it moves the time and not the offset. */
static void keep_time(struct live *live, const struct block *block)
{
    const struct clock_news news =
        sample_clock_observe(&live->clock, seconds_of(live, live->position),
                             seconds_of(live, live->position + block->count), block->arrival_s);
    if (news.changed) {
        stamp(live, news.from_offset_s);
    }
    pipeline_count_lost(live->pipeline, samples_of(live, news.lost_s));
    note_loss(live, news.lost_s, "they never arrived; check the USB or network link");
}

static void govern(struct live *live, double signal_s, double busy_s)
{
    const enum effort before = live->governor.effort;
    if (!governor_update(&live->governor, signal_s, busy_s, streamer_backlog_s(live->streamer))) {
        return;
    }
    const enum effort effort = live->governor.effort;
    pipeline_set_effort(live->pipeline, effort);
    if (effort < before) {
        notice("the CPU has time again: effort is back to %s", effort_key(effort));
    } else {
        notice("the CPU cannot keep up: effort is now %s, so %s SGB will be missed",
               effort_key(effort), effort == EFFORT_FGB_ONLY ? "any" : "a weak");
    }
}

static void revive(struct live *live, double signal_s)
{
    const enum deafness deafness = pipeline_deafness(live->pipeline);
    if (deafness == DEAFNESS_NONE || live->tuning->is_close_range) {
        live->deaf_s = LEAST_DEAF_S; /* as it will have been when it shows */
        live->reopening_s = live->first_reopening_s;
        return;
    }
    live->deaf_s += signal_s;
    const bool is_left_to_gain = deafness == DEAFNESS_CLIPPED && gain_keeper_can_lower(&live->gain);
    if (live->deaf_s >= live->reopening_s && !is_left_to_gain) {
        struct error why;
        fail(&why, "it is deaf (%s)", deafness_keys[deafness]);
        streamer_reopen(live->streamer, why.text);
        live->deaf_s = 0;
        live->reopening_s = fmin(2 * live->reopening_s, LAST_REOPENING_S);
    }
}

static void keep_gain(struct live *live, const struct block *block)
{
    const double taken_s = sample_clock_time(&live->clock, seconds_of(live, live->position));
    gain_keeper_take(&live->gain, live->streamer, block, taken_s,
                     pipeline_stats(live->pipeline).frames);
    pipeline_set_gain(live->pipeline, &live->gain.status);
}

static void lose(struct live *live, uint64_t count, const char *cause)
{
    skip(live, count);
    note_loss(live, seconds_of(live, count), cause);
}

/* A driver that overflows empties its queue, so what follows is fresh and the clock tells the gap.
 */
static void cross(struct live *live, const struct seam *seam)
{
    static const char overflow[] =
        "the radio's driver overflowed; check the USB link, or lower --rate";
    lose(live, seam->dropped, "the CPU cannot keep up");
    lose(live, seam->missed, overflow);
    if (seam->is_broken && !seam->starts_stream) {
        const uint64_t count = samples_until(live, seam->resumed_s);
        lose(live, count > 0 ? count : 1, overflow);
    }
}

static void take(struct live *live, const struct block *block)
{
    cross(live, &block->seam);
    keep_time(live, block);
    if (live->info.converter_bits > 0)
        keep_gain(live, block);

    const double began_s = monotonic_now();
    pipeline_feed(live->pipeline, block->bytes, block->count);
    live->position += block->count;
    govern(live, seconds_of(live, block->count), monotonic_now() - began_s);
    revive(live, seconds_of(live, block->count));
}

/* The outage is fed as it passes, which also brings out a burst that came just before it. */
static void sit_out(struct live *live)
{
    if (live->started) {
        skip(live, samples_until(live, monotonic_now()));
    }
    pipeline_set_receiving(live->pipeline, false);
}

static bool run(struct live *live, const struct live_end *end, struct error *error)
{
    struct block block;
    while (!signals_stop_requested() &&
           (end == NULL || !end->has_come(end->context, &live->info))) {
        if (!pipeline_wanted(live->pipeline)) {
            return fail(error, "stopping, since there is no output left to write to");
        }
        const enum streamer_event event = streamer_read(live->streamer, &block, error);
        if (event == STREAMER_FAILED) {
            return false;
        }
        if (event == STREAMER_SAMPLES) {
            if (block.seam.starts_stream && !start_stream(live, &block, error)) {
                return false;
            }
            take(live, &block);
        } else if (event == STREAMER_LOST) {
            sit_out(live);
        }
        pipeline_tick(live->pipeline);
    }
    return true;
}

bool live_run(struct radio radio, const struct tuning *tuning,
              const struct station_settings *settings, struct pipeline *pipeline,
              const struct live_end *end, struct error *error)
{
    struct live live = {
        .pipeline = pipeline,
        .tuning = tuning,
        .loss_threshold_s = radio.remote ? REMOTE_LOSS_S : LOCAL_LOSS_S,
        .info = {.name = "radio", .sampling = tuning_sampling(tuning)},
        .governor = governor_start(settings->effort),
        .gain.tuning = tuning,
        .first_reopening_s = fmin(fmax(settings->fault_after_s, LEAST_DEAF_S), FIRST_REOPENING_S),
    };
    /* First, since planning the FFTs can take longer than the ring lasts. */
    if (!open_pipeline(&live, error)) {
        radio.destroy(radio.context);
        return false;
    }
    /* A station that exits cannot tell its keeper that the radio is down. */
    struct streamer_limits limits = streamer_default_limits;
    limits.waits_for_radio = settings->outputs.fault_commands.count > 0;
    live.streamer = streamer_create(radio, &limits, error);
    const bool stopped = live.streamer != NULL && run(&live, end, error);
    pipeline_close(pipeline);
    gain_keeper_free(&live.gain);
    const bool closed = live.streamer == NULL || streamer_destroy(live.streamer);
    return stopped && (closed || fail(error, "the radio's driver is stuck, and was not closed"));
}
