#include "apps/station/station.h"

#include "apps/station/advice/diagnosis.h"
#include "apps/station/advice/explainer.h"
#include "apps/station/bursts/burst_saver.h"
#include "apps/station/governor.h"
#include "apps/station/haste.h"
#include "apps/station/health/health_watch.h"
#include "apps/station/plan_cache.h"
#include "util/child.h"
#include "util/signals.h"
#include "util/thread.h"
#include "util/utc.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#define SAVER_FINISH_S 2.0

/* How well a burst is timed in its samples: to a 24th of an FGB's bit and half an SGB's chip. Audio
 * has been delayed by a radio's filters. */
static const double iq_timing_s[] = {[GENERATION_FGB] = 104e-6, [GENERATION_SGB] = 13e-6};
#define AUDIO_TIMING_S 1e-3

/* The most that is kept of a stream that can pause, for haste to read. */
enum { PAUSE_HISTORY_BYTES = 128 << 20 };
enum { MAX_TAPS = 10 };

struct station {
    struct intake intake;
    struct reporter *reporter;
    struct whereabouts *whereabouts;
    struct sink *saver; /* of bursts; may be NULL */
    struct health_watch health;
    struct haste haste;
    struct advice advice;
    struct explainer explainer;
    struct governor governor;
    struct tap taps[MAX_TAPS];
    size_t tap_count;
    bool is_watched; /* by a tap that is not its own */

    struct source *source;
    struct receiver *receiver;    /* NULL between streams */
    struct receiver_stats totals; /* of the receivers before it */
    double fed_s;                 /* when samples last came, by the monotonic clock */
    double last_line_s;           /* the reported offset of the latest spectrum */
    char last_name[RECEPTION_NAME_SIZE];
};

#define TELL_TAPS(station, event, ...)                                                             \
    for (const struct tap *tap = (station)->taps; tap < (station)->taps + (station)->tap_count;    \
         tap++) {                                                                                  \
        if (tap->event != NULL) {                                                                  \
            tap->event(tap->context, __VA_ARGS__);                                                 \
        }                                                                                          \
    }

static struct moment time_at(const struct station *station, double receiver_offset_s)
{
    return source_moment(station->source, station->intake.tuned_since_s + receiver_offset_s);
}

/* By its middle, for a burst can seem to begin just before the jump that precedes it. */
static struct moment time_of_burst(const struct station *station, const struct frame *burst)
{
    const double half_s = fmax(burst->duration_s, 0) / 2;
    struct moment time = moment_plus(time_at(station, burst->offset_s + half_s), -half_s);
    time.offset_s = time_at(station, burst->offset_s).offset_s;
    const double timing_s =
        station->intake.stream.audio_channels > 0 ? AUDIO_TIMING_S : iq_timing_s[burst->generation];
    if (time.quality.uncertainty_s < timing_s) {
        time.quality.uncertainty_s = timing_s;
    }
    return time;
}

/* With only what the station can vouch for. */
static struct frame reported_frame(const struct intake *intake, struct frame frame, double offset_s)
{
    frame.offset_s = offset_s;
    if (isnan(intake->stream.center_hz)) {
        frame.frequency_hz = NAN;
        for (unsigned i = 0; i < frame.copy_count; i++) {
            frame.copies[i].frequency_hz = NAN;
        }
    }
    if (hears_downlink(&intake->receiver)) {
        mark_relayed(&frame);
    }
    return frame;
}

static void on_frame(void *context, const struct frame *received, const struct excerpt *excerpt)
{
    struct station *station = context;
    struct intake *intake = &station->intake;
    const struct moment time = time_of_burst(station, received);
    if (!haste_admit(&station->haste, received)) {
        return;
    }
    intake->stats.frames++;
    intake->fits[received->fit]++;
    const struct frame frame = reported_frame(intake, *received, time.offset_s);
    struct message message;
    frame_message(&frame, &message);

    const double start_s = intake->tuned_since_s + received->offset_s;
    struct record record = record_begin(RECORD_FRAME, time, intake->stream.name);
    record.frame = &frame;
    record.message = &message;
    record.gain_db =
        timeline_steady_value(&station->source->gains, start_s, start_s + frame.duration_s);
    record.downlink = (struct downlink){.satellite = intake->settings->satellite,
                                        .center_hz = intake->receiver.frequency_hz};
    record_set_fix(&record, whereabouts_fix(station->whereabouts, time.utc_s,
                                            source_arrival_s(station->source, start_s)));
    reporter_record(station->reporter, &record);
    const struct tapped_burst burst = {received, excerpt, time, &record};
    TELL_TAPS(station, burst, intake, &burst)
}

static void on_undecoded(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    const struct station *station = context;
    const struct tapped_burst burst = {frame, excerpt, time_of_burst(station, frame), NULL};
    TELL_TAPS(station, burst, &station->intake, &burst)
}

static void on_candidate(void *context, const struct candidate *settled)
{
    const struct station *station = context;
    struct candidate candidate = *settled;
    candidate.offset_s = time_at(station, settled->offset_s).offset_s;
    TELL_TAPS(station, candidate, &station->intake, &candidate)
}

static void on_spectrum(void *context, const struct spectrum *spectrum)
{
    struct station *station = context;
    struct spectrum line = *spectrum;
    line.offset_s = time_at(station, spectrum->offset_s).offset_s;
    if (line.offset_s > station->last_line_s) { /* otherwise it is of omitted samples */
        station->last_line_s = line.offset_s;
        TELL_TAPS(station, spectrum, &line)
    }
}

static void add_tap(struct station *station, struct tap tap)
{
    assert(station->tap_count < MAX_TAPS);
    station->taps[station->tap_count++] = tap;
}

void station_add_tap(struct station *station, struct tap tap)
{
    add_tap(station, tap);
    station->is_watched = true;
}

struct station *station_create(const struct station_settings *settings, struct error *error)
{
    struct station *station = calloc(1, sizeof *station);
    if (station == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    const struct output_settings *outputs = &settings->outputs;
    station->intake = (struct intake){.settings = settings,
                                      .receiver.effort = settings->effort,
                                      .now = moment_unknown(),
                                      .gain = GAIN_STATUS_UNKNOWN,
                                      .stats.noise_floor_dbfs_hz = NAN};
    station->governor = governor_start(settings->effort);
    if ((station->reporter = reporter_create(outputs, settings->live, error)) == NULL ||
        (station->whereabouts = whereabouts_create(outputs->track_path, outputs->gpsd_address,
                                                   outputs->station, error)) == NULL ||
        (settings->explain_folder != NULL &&
         !explainer_open(&station->explainer, settings->explain_folder, error)) ||
        (settings->burst_directory != NULL &&
         (station->saver = burst_saver_create(settings, error)) == NULL)) {
        station_destroy(station);
        return NULL;
    }
    add_tap(station, health_watch_start(&station->health, &station->intake, station->reporter,
                                        station->whereabouts, station->saver));
    add_tap(station, advice_tap(&station->advice, settings->traces));
    add_tap(station, haste_tap(&station->haste));
    if (station->saver != NULL) {
        add_tap(station, burst_saver_tap(station->saver));
    }
    if (settings->explain_folder != NULL) {
        add_tap(station, explainer_tap(&station->explainer));
    }
    signals_install(children_kill);
    plan_cache_load();
    return station;
}

void station_destroy(struct station *station)
{
    if (station != NULL) {
        reporter_destroy(station->reporter);
        whereabouts_destroy(station->whereabouts);
        sink_destroy(station->saver);
        health_watch_free(&station->health);
        explainer_free(&station->explainer);
        free(station);
    }
}

struct reporter *station_reporter(const struct station *station)
{
    return station->reporter;
}

const struct intake *station_intake(const struct station *station)
{
    return &station->intake;
}

static double position_s(const struct intake *intake)
{
    return (double)intake->position / intake->stream.rate_hz;
}

static void take_stock(struct station *station)
{
    struct intake *intake = &station->intake;
    const struct receiver_stats *before = &station->totals;
    const uint64_t frames = intake->stats.frames;
    intake->stats = receiver_stats(station->receiver);
    intake->stats.frames = frames;
    intake->stats.samples += before->samples;
    intake->stats.clipped_samples += before->clipped_samples;
    for (size_t reason = 0; reason < REJECTION_COUNT; reason++) {
        intake->stats.rejected[reason] += before->rejected[reason];
    }
    intake->now =
        intake->stream.is_live ? moment_now() : source_moment(station->source, position_s(intake));
    intake->gain = station->source->gain;
}

static bool start_receiver(struct station *station, uint64_t position, struct error *error)
{
    struct intake *intake = &station->intake;
    const struct station_settings *settings = intake->settings;
    intake->stream = station->source->stream;
    intake->position = position;
    intake->tuned_since_s = position_s(intake);
    station->last_line_s = -INFINITY;

    struct receiver_config *config = &intake->receiver;
    *config = station_receiver_config(settings, &intake->stream);
    config->on_frame = on_frame;
    config->on_undecoded = settings->saves_undecoded ? on_undecoded : NULL;
    config->context = station;
    size_t history_bytes = intake->stream.can_pause ? PAUSE_HISTORY_BYTES : 0;
    for (const struct tap *tap = station->taps; tap < station->taps + station->tap_count; tap++) {
        config->on_spectrum = tap->spectrum != NULL ? on_spectrum : config->on_spectrum;
        config->on_candidate = tap->candidate != NULL ? on_candidate : config->on_candidate;
        history_bytes = tap->history_bytes > history_bytes ? tap->history_bytes : history_bytes;
    }
    const char *why = "";
    station->receiver = receiver_create(config, &why);
    if (station->receiver == NULL) {
        return fail(error, "%s", why);
    }
    plan_cache_save();
    station->governor = governor_start(settings->effort);
    intake->hears_sgb = receiver_hears_sgb(station->receiver);
    intake->history = sample_history_begin(&intake->stream, HISTORY_S, history_bytes);
    station->fed_s = monotonic_now();
    take_stock(station);
    bool ready = true;
    for (const struct tap *tap = station->taps; tap < station->taps + station->tap_count; tap++) {
        ready &= tap->begin == NULL || tap->begin(tap->context, intake);
    }
    return ready || fail(error, "out of memory");
}

static void stop_receiver(struct station *station)
{
    if (station->receiver == NULL) {
        return;
    }
    receiver_flush(station->receiver);
    take_stock(station);
    station->totals = station->intake.stats;
    for (const struct tap *tap = station->taps; tap < station->taps + station->tap_count; tap++) {
        if (tap->end != NULL) {
            tap->end(tap->context);
        }
    }
    sample_history_free(&station->intake.history);
    receiver_destroy(station->receiver);
    station->receiver = NULL;
    plan_cache_save();
}

static void tick(struct station *station)
{
    take_stock(station);
    TELL_TAPS(station, tick, &station->intake)
}

static void cross_gap(struct station *station, const struct source_block *block)
{
    struct intake *intake = &station->intake;
    if (block->gap > 0) {
        receiver_skip(station->receiver, block->gap);
        TELL_TAPS(station, gap, block->is_gap_omitted)
        sample_history_skip(&intake->history, block->gap);
        intake->position += block->gap;
    }
    if (block->lost_earlier > 0) {
        TELL_TAPS(station, gap, true)
        sample_history_skip(&intake->history, 0);
    }
    intake->lost_samples += block->gap + block->lost_earlier;
}

static void govern(struct station *station, double signal_s, double busy_s, double backlog_s)
{
    const enum effort before = station->governor.effort;
    if (!governor_update(&station->governor, signal_s, busy_s, backlog_s)) {
        return;
    }
    const enum effort effort = station->intake.receiver.effort = station->governor.effort;
    receiver_set_effort(station->receiver, effort);
    if (effort < before) {
        notice("the CPU has time again: effort is back to %s", effort_keys[effort]);
    } else {
        notice("the CPU cannot keep up: effort is now %s, so %s SGB will be missed",
               effort_keys[effort], effort == EFFORT_FGB_ONLY ? "any" : "a weak");
    }
}

static void feed(struct station *station, const struct source_block *block)
{
    struct intake *intake = &station->intake;
    const double rate_hz = intake->stream.rate_hz;
    const size_t step = (size_t)(TAP_STEP_S * rate_hz);
    const double began_s = monotonic_now();
    for (size_t done = 0; done < block->count; done += step) {
        const char *samples =
            (const char *)block->samples + done * stream_sample_bytes(&intake->stream);
        const size_t count = block->count - done < step ? block->count - done : step;
        sample_history_take(&intake->history, samples, count);
        TELL_TAPS(station, samples, intake, samples, count)
        receiver_execute(station->receiver, samples, count);
        intake->position += count;
        intake->input_s += (double)count / rate_hz;
        tick(station);
    }
    station->fed_s = monotonic_now();
    if (intake->stream.is_live) {
        govern(station, (double)block->count / rate_hz, monotonic_now() - began_s,
               block->backlog_s);
    }
}

static bool take(struct station *station, const struct source_block *block, struct error *error)
{
    const struct source *source = station->source;
    const uint64_t position = source->position - block->count;
    if (signals_take_hangup()) {
        reporter_reopen(station->reporter);
    }
    if (station->receiver == NULL && !start_receiver(station, position - block->gap, error)) {
        return false;
    }
    cross_gap(station, block);
    if (!isnan(source->stream.center_hz) &&
        source->stream.center_hz != station->intake.stream.center_hz) {
        stop_receiver(station);
        if (!start_receiver(station, position, error)) {
            return false;
        }
    }
    const bool is_waiting = block->count == 0 && !block->ends_input;
    station->intake.unfed_s = is_waiting ? monotonic_now() - station->fed_s : 0;
    if (block->was_lost) {
        health_watch_connect(&station->health, false);
    }
    if (block->count > 0) {
        station->intake.gain = source->gain;
        health_watch_connect(&station->health, true);
        feed(station, block);
    } else if (block->ends_stream) {
        stop_receiver(station);
    } else if (!block->ends_input) {
        tick(station);
    }
    return true;
}

static bool should_stop(const struct station *station)
{
    bool stop = signals_stop_requested();
    for (const struct tap *tap = station->taps; tap < station->taps + station->tap_count; tap++) {
        stop |= tap->has_had_enough != NULL && tap->has_had_enough(tap->context);
    }
    return stop;
}

bool station_is_wanted(const struct station *station)
{
    return station->is_watched || reporter_is_wanted(station->reporter);
}

bool station_run(struct station *station, struct source *source, struct tap guest,
                 struct error *error)
{
    struct intake *intake = &station->intake;
    station->source = source;
    add_tap(station, guest);
    whereabouts_check_capture(station->whereabouts, source->stream.name,
                              source_moment(source, 0).utc_s);
    bool sound = start_receiver(station, 0, error);
    struct source_block block = {0};
    while (sound && !block.ends_input && !should_stop(station)) {
        if (!station_is_wanted(station)) {
            sound = !source->stream.is_live ||
                    fail(error, "stopping, since there is no output left to write to");
            break;
        }
        const struct source_feedback feedback = {intake->stats.frames,
                                                 health_watch_deafness(&station->health)};
        block = (struct source_block){0};
        sound = source->read(source, &feedback, &block, error) && take(station, &block, error);
    }
    stop_receiver(station);
    station->tap_count--;
    station->source = NULL;
    snprintf(station->last_name, sizeof station->last_name, "%s", source->stream.name);
    intake->stream.name = station->last_name;
    return sound;
}

void station_idle(struct station *station)
{
    struct intake *intake = &station->intake;
    if (!intake_has_had_source(intake)) {
        /* Not as a live station's, at which the beacons of an old log would lapse as it is read. */
        intake->now = moment_now();
        intake->now.boot_s = NAN;
        intake->now.offset_s = 0;
    }
    if (signals_take_hangup()) {
        reporter_reopen(station->reporter);
    }
    intake->unfed_s = monotonic_now() - station->fed_s;
    TELL_TAPS(station, tick, intake)
}

void station_linger(struct station *station)
{
    station->intake.has_ended = true;
    for (bool is_first = true; !signals_stop_requested(); is_first = false) {
        station_idle(station);
        if (is_first) {
            notice("the input has ended; the page stays up until you press Ctrl-C");
        }
        sleep_for(TAP_STEP_S);
    }
}

bool station_finish(struct station *station)
{
    const bool hurried = station->intake.settings->live || signals_stop_requested();
    const double deadline_s = hurried ? monotonic_now() + SAVER_FINISH_S : INFINITY;
    const bool delivered = reporter_finish(station->reporter);
    const bool explained =
        station->intake.settings->explain_folder == NULL || explainer_finish(&station->explainer);
    return (station->saver == NULL || sink_finish(station->saver, deadline_s)) && delivered &&
           explained;
}
