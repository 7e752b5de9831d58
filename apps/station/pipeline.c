#include "apps/station/pipeline.h"

#include "apps/delivery/reporter.h"
#include "apps/sinks/command.h"
#include "apps/sources/whereabouts.h"
#include "apps/station/advice/diagnosis.h"
#include "apps/station/bursts/burst_saver.h"
#include "apps/station/gain_log.h"
#include "apps/station/haste.h"
#include "apps/station/health/fault_watch.h"
#include "apps/station/health/hearing.h"
#include "apps/station/health/meter.h"
#include "apps/station/plan_cache.h"
#include "apps/station/timeline.h"
#include "util/signals.h"
#include "util/thread.h"
#include "util/utc.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#define HEALTH_INTERVAL_S 1.0
/* Of input, so that the route of a fast replay is whole. */
#define ROUTE_INTERVAL_S 5.0
#define MENDING_NOTICE_INTERVAL_S 600.0
#define LONGEST_OMISSION_S 86400.0
#define SAVER_FINISH_S 2.0

struct pipeline {
    const struct station_settings *settings;
    struct reporter *reporter;
    struct outputs *outputs;
    struct whereabouts *whereabouts;
    const struct observer *observer; /* may be NULL */
    struct sink *saver;              /* of bursts; may be NULL */
    struct examiner *examiner;       /* may be NULL */
    enum effort effort;

    struct stream stream;
    struct receiver *receiver; /* NULL unless a stream is open */
    struct timeline timeline;
    uint64_t position;         /* in the stream, lost samples included */
    uint64_t omitted;          /* those of them that reported offsets leave out */
    struct timeline places;    /* from offsets in the stream to reported ones */
    double last_line_s;        /* the reported offset of the latest spectrum */
    double tuned_since_s;      /* the offset at which the receiver began */
    struct time_mark last_fed; /* the end of the latest samples, on the monotonic clock */
    struct gain_log gains;
    bool advised_ppm;
    bool advised_audio;
    struct receiver_config config;
    struct frame_memory reported; /* of this stream */
    uint64_t frames;              /* reported, of all streams */
    uint64_t fits[FIT_COUNT];     /* of those */
    double next_mending_notice_s;

    double start_s;
    double input_s;               /* of all streams */
    struct receiver_stats totals; /* of the receivers that are closed */
    uint64_t lost_samples;
    struct hearing hearing;
    struct meter meter;
    double next_status_s;
    struct meter health_meter;
    double health_input_s; /* input_s at the last check */
    struct fault_watch faults;
    bool clock_unset;
};

static double offset_now_s(const struct pipeline *pipeline)
{
    return (double)pipeline->position / pipeline->stream.rate_hz;
}

static double reported_offset_s(const struct pipeline *pipeline, double receiver_offset_s)
{
    return timeline_time(&pipeline->places, receiver_offset_s + pipeline->tuned_since_s);
}

/* By its middle, for a burst can seem to begin just before the jump that precedes it. */
static double time_of_burst(const struct pipeline *pipeline, const struct frame *burst)
{
    const double half_s = fmax(burst->duration_s, 0) / 2;
    return timeline_time(&pipeline->timeline, burst->offset_s + pipeline->tuned_since_s + half_s) -
           half_s;
}

/* A live timeline is on the monotonic clock. UTC is read afresh, so that a board that learns it
 * late from NTP follows. */
static double utc_of_burst(const struct pipeline *pipeline, const struct frame *burst)
{
    return time_of_burst(pipeline, burst) +
           (pipeline->settings->live ? utc_now() - monotonic_now() : 0);
}

static double monotonic_time_of_burst(const struct pipeline *pipeline, const struct frame *burst)
{
    if (pipeline->settings->live) {
        return time_of_burst(pipeline, burst);
    }
    const double since_s = pipeline->last_fed.offset_s - pipeline->tuned_since_s - burst->offset_s;
    return pipeline->last_fed.time_s - since_s / pipeline->settings->pace;
}

/* In a replay, that of the next sample. */
static double present_utc(const struct pipeline *pipeline)
{
    return pipeline->settings->live ? utc_now()
                                    : timeline_time(&pipeline->timeline, offset_now_s(pipeline));
}

static void locate(const struct pipeline *pipeline, struct record *record, double utc_s,
                   double monotonic_s)
{
    const struct instant instant = {.utc_s = utc_s, .monotonic_s = monotonic_s};
    record_set_fix(record, whereabouts_fix(pipeline->whereabouts, instant));
}

static bool hears_downlink(const struct pipeline *pipeline)
{
    return pipeline->config.relayed ||
           (pipeline->stream.audio_channels == 0 && is_downlink(pipeline->config.frequency_hz));
}

static void hide_frequencies(struct frame *frame)
{
    frame->frequency_hz = NAN;
    for (unsigned i = 0; i < frame->copy_count; i++) {
        frame->copies[i].frequency_hz = NAN;
    }
}

static void save_burst(const struct pipeline *pipeline, const struct frame *frame,
                       const struct excerpt *excerpt, bool decoded)
{
    const struct saved_burst burst = {
        .frame = *frame,
        .decoded = decoded,
        .excerpt = *excerpt,
        .utc_s = utc_of_burst(pipeline, frame),
        .tuned = !isnan(pipeline->stream.center_hz) && !excerpt->audio,
        .relayed = hears_downlink(pipeline),
    };
    burst_saver_add(pipeline->saver, &burst);
}

static void count_frame(struct pipeline *pipeline, const struct frame *frame)
{
    pipeline->frames++;
    pipeline->fits[frame->fit]++;
    if (frame->fit == FIT_MENDED && pipeline->input_s >= pipeline->next_mending_notice_s) {
        pipeline->next_mending_notice_s = pipeline->input_s + MENDING_NOTICE_INTERVAL_S;
        advise_on_mending(&pipeline->stream, pipeline->fits[FIT_MENDED], pipeline->frames);
    }
}

static void report_frame(struct pipeline *pipeline, const struct frame *received,
                         const struct excerpt *excerpt, bool hastened)
{
    struct frame frame = *received;
    frame.offset_s = reported_offset_s(pipeline, received->offset_s);
    if (!frame_memory_add(&pipeline->reported, &frame, hastened)) {
        return;
    }
    count_frame(pipeline, &frame);
    if (isnan(pipeline->stream.center_hz)) {
        hide_frequencies(&frame);
    }
    if (hears_downlink(pipeline)) {
        mark_relayed(&frame);
    }
    struct record record =
        record_begin(RECORD_FRAME, utc_of_burst(pipeline, received), pipeline->stream.name);
    if (pipeline->settings->live) {
        record.boot_clock_s =
            time_of_burst(pipeline, received) + boot_clock_now() - monotonic_now();
    }
    const double start_s = received->offset_s + pipeline->tuned_since_s;
    record.gain_db = gain_log_between(&pipeline->gains, start_s, start_s + frame.duration_s);
    record.frame = &frame;
    record.downlink = (struct downlink){.satellite = pipeline->settings->satellite,
                                        .center_hz = pipeline->config.frequency_hz};
    locate(pipeline, &record, record.utc_s, monotonic_time_of_burst(pipeline, received));
    reporter_frame(pipeline->reporter, record);
    /* The examiner would measure a burst of sound as if it were the IQ that it was told of. */
    const bool is_unexpected_audio = excerpt->audio && pipeline->stream.audio_channels == 0;
    if (is_unexpected_audio && !pipeline->advised_audio) {
        pipeline->advised_audio = true;
        notice("%s: a burst came as a receiver's audio; give --audio to search or check it as that "
               "alone",
               pipeline->stream.name);
    }
    if (!frame.relayed && !is_unexpected_audio) {
        examiner_note(pipeline->examiner, &record, received->frequency_hz);
    }
    if (pipeline->saver != NULL) {
        save_burst(pipeline, received, excerpt, true);
    }
    if (!pipeline->advised_ppm) {
        pipeline->advised_ppm = advise_ppm(&pipeline->stream, &frame);
    }
}

static void on_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    report_frame(context, frame, excerpt, false);
}

static void on_hastened_frame(void *context, const struct frame *frame,
                              const struct excerpt *excerpt)
{
    report_frame(context, frame, excerpt, true);
}

void pipeline_hasten(struct pipeline *pipeline, const void *samples, size_t count, bool even_parts)
{
    const double length_s = (double)count / pipeline->stream.rate_hz;
    const struct haste haste = {.samples = samples,
                                .count = count,
                                .start_s =
                                    offset_now_s(pipeline) - pipeline->tuned_since_s - length_s,
                                .even_parts = even_parts};
    struct receiver_config config = pipeline->config;
    config.on_frame = on_hastened_frame;
    haste_read(&haste, &config);
}

double pipeline_watched_hz(const struct pipeline *pipeline)
{
    return pipeline->config.frequency_hz;
}

static void on_undecoded(void *context, const struct frame *burst, const struct excerpt *excerpt)
{
    save_burst(context, burst, excerpt, false);
}

static void on_candidate(void *context, const struct candidate *settled)
{
    const struct pipeline *pipeline = context;
    struct candidate candidate = *settled;
    candidate.offset_s = reported_offset_s(pipeline, settled->offset_s);
    trace_candidate(&candidate, !isnan(pipeline->stream.center_hz));
}

static void on_spectrum(void *context, const struct spectrum *spectrum)
{
    struct pipeline *pipeline = context;
    struct spectrum line = *spectrum;
    line.offset_s = reported_offset_s(pipeline, spectrum->offset_s);
    if (line.offset_s > pipeline->last_line_s) { /* otherwise it is of omitted samples */
        pipeline->last_line_s = line.offset_s;
        pipeline->observer->on_spectrum(pipeline->observer->context, &line);
    }
}

static void on_fault(void *context, const struct fault_notice *fault)
{
    const struct pipeline *pipeline = context;
    struct record record = record_begin(RECORD_FAULT, utc_now(),
                                        pipeline->receiver != NULL ? pipeline->stream.name : NULL);
    record.fault = fault;
    locate(pipeline, &record, present_utc(pipeline), monotonic_now());
    reporter_record(pipeline->reporter, &record);
}

struct pipeline *pipeline_create(const struct station_settings *settings, struct error *error)
{
    struct pipeline *pipeline = malloc(sizeof *pipeline);
    if (pipeline == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    *pipeline = (struct pipeline){
        .settings = settings,
        .reporter = reporter_create(&settings->outputs, settings->live, error),
        .effort = settings->effort,
        .start_s = monotonic_now(),
        .totals.noise_floor_dbfs_hz = NAN,
        .hearing = {.is_connected = true, .gain = GAIN_STATUS_UNKNOWN},
        .meter = meter_start(),
        .next_status_s = settings->status_interval_s,
        .health_meter = meter_start(),
        .faults = {.after_s = settings->fault_after_s, .on_fault = on_fault, .context = pipeline},
    };
    if (pipeline->reporter == NULL ||
        (pipeline->whereabouts =
             whereabouts_create(settings->outputs.track_path, settings->outputs.gpsd_address,
                                settings->outputs.station, error)) == NULL ||
        (settings->burst_directory != NULL &&
         (pipeline->saver = burst_saver_create(settings, error)) == NULL)) {
        pipeline_destroy(pipeline);
        return NULL;
    }
    pipeline->outputs = reporter_outputs(pipeline->reporter);
    signals_install(commands_kill);
    plan_cache_load();
    return pipeline;
}

void pipeline_destroy(struct pipeline *pipeline)
{
    if (pipeline != NULL) {
        receiver_destroy(pipeline->receiver);
        reporter_destroy(pipeline->reporter);
        whereabouts_destroy(pipeline->whereabouts);
        sink_destroy(pipeline->saver);
        hearing_free(&pipeline->hearing);
        free(pipeline);
    }
}

static void check_clock(struct pipeline *pipeline)
{
    if (pipeline->settings->live && isnan(utc_now()) != pipeline->clock_unset) {
        pipeline->clock_unset = !pipeline->clock_unset;
        notice("%s", pipeline->clock_unset ? "the clock is not set, so records have no time until "
                                             "it is; connect to a time server, or fit a clock"
                                           : "the clock is set now");
    }
}

void pipeline_set_examiner(struct pipeline *pipeline, struct examiner *examiner)
{
    pipeline->examiner = examiner;
}

void pipeline_start(struct pipeline *pipeline, const struct observer *observer)
{
    pipeline->observer = observer;
    check_clock(pipeline);
    reporter_start(pipeline->reporter, observer);
}

static double frequency_to_watch(const struct stream *stream,
                                 const struct station_settings *settings)
{
    if (!isnan(settings->frequency_hz)) {
        return settings->frequency_hz;
    }
    const double band_hz = satellite_band_hz(settings->satellite);
    const bool misses_band =
        fabs(stream->center_hz - band_hz) >= (stream->rate_hz + BAND_WIDTH_HZ) / 2;
    return misses_band ? stream->center_hz : band_hz;
}

static void advise_on_downlink(const struct pipeline *pipeline)
{
    const struct station_settings *settings = pipeline->settings;
    const double watched_hz = pipeline->config.frequency_hz;
    const double band_hz = satellite_band_hz(settings->satellite);
    if (!pipeline->config.relayed && hears_downlink(pipeline)) {
        notice("%s: %.3f MHz is a satellite's downlink, which cannot tell a beacon's frequency or "
               "test it; listen and replay hear more there with --satellite",
               pipeline->stream.name, watched_hz / 1e6);
    } else if (pipeline->config.relayed && isnan(settings->frequency_hz) && watched_hz != band_hz) {
        notice("%s: it does not hold the downlink of %s at %.3f MHz, so its centre is taken for "
               "that; check --satellite, or give --frequency",
               pipeline->stream.name, satellite_phrase(settings->satellite), band_hz / 1e6);
    }
}

/* Threads shorten the time but add to the CPU's work, which pays only when the time presses. */
unsigned station_threads(const struct station_settings *settings)
{
    enum { MOST_BY_DEFAULT = 4 };
    cpu_set_t cores;
    if (settings->threads != 0) {
        return settings->threads;
    }
    if ((!settings->live && settings->satellite == SATELLITE_NONE) ||
        sched_getaffinity(0, sizeof cores, &cores) != 0) {
        return 1;
    }
    return (unsigned)fmin(CPU_COUNT(&cores), MOST_BY_DEFAULT);
}

struct receiver_config station_receiver_config(const struct station_settings *settings,
                                               const struct stream *stream)
{
    const double frequency_hz = frequency_to_watch(stream, settings);
    return (struct receiver_config){
        .rate_hz = stream->rate_hz,
        .audio_channels = stream->audio_channels,
        .format = stream->format,
        .center_hz = isnan(stream->center_hz) ? frequency_hz : stream->center_hz,
        .frequency_hz = frequency_hz,
        .relayed = settings->satellite != SATELLITE_NONE,
        .geostationary = settings->satellite == SATELLITE_GEO,
        .may_be_audio = stream->may_be_audio,
        .effort = settings->effort,
        .threads = station_threads(settings),
    };
}

static bool start_receiver(struct pipeline *pipeline, struct error *error)
{
    const struct station_settings *settings = pipeline->settings;
    const struct stream *stream = &pipeline->stream;
    struct receiver_config config = station_receiver_config(settings, stream);
    config.on_frame = on_frame;
    config.on_spectrum = pipeline->observer != NULL ? on_spectrum : NULL;
    config.on_undecoded = settings->saves_undecoded ? on_undecoded : NULL;
    config.on_candidate = settings->traces ? on_candidate : NULL;
    config.context = pipeline;
    const char *why = "";
    pipeline->config = config;
    pipeline->tuned_since_s = offset_now_s(pipeline);
    pipeline->receiver = receiver_create(&config, &why);
    if (pipeline->receiver == NULL) {
        return fail(error, "%s", why);
    }
    plan_cache_save();
    advise_on_downlink(pipeline);
    examiner_begin(pipeline->examiner, &config, stream->ppm,
                   pipeline->position - pipeline->omitted);
    if (stream->audio_channels == 0 && !receiver_hears_sgb(pipeline->receiver)) {
        notice("%s: receiving FGB only: %.6g kS/s around %.4f MHz does not hold an SGB signal",
               stream->name, config.rate_hz / 1e3, config.center_hz / 1e6);
    }
    return true;
}

bool pipeline_open(struct pipeline *pipeline, const struct stream *stream, struct error *error)
{
    pipeline_close(pipeline);
    pipeline->stream = *stream;
    pipeline->position = 0;
    pipeline->omitted = 0;
    pipeline->last_line_s = -INFINITY;
    pipeline->places = (struct timeline){0};
    timeline_mark(&pipeline->places, 0, 0);
    pipeline->reported.count = 0;
    pipeline->gains.count = 0;
    pipeline->advised_ppm = false;
    pipeline->advised_audio = false;
    pipeline->timeline = (struct timeline){0};
    timeline_mark(&pipeline->timeline, 0, stream->start_utc_s);
    whereabouts_check_capture(pipeline->whereabouts, stream->name, stream->start_utc_s);
    reporter_tick(pipeline->reporter, present_utc(pipeline));
    const struct station_settings *settings = pipeline->settings;
    return hearing_begin(&pipeline->hearing, stream, settings->live, settings->fault_after_s,
                         monotonic_now())
               ? start_receiver(pipeline, error)
               : fail(error, "out of memory");
}

void pipeline_close(struct pipeline *pipeline)
{
    if (pipeline->receiver != NULL) {
        receiver_flush(pipeline->receiver);
        examiner_drain(pipeline->examiner);
        pipeline->totals = pipeline_stats(pipeline);
        receiver_destroy(pipeline->receiver);
        pipeline->receiver = NULL;
        plan_cache_save();
    }
}

bool pipeline_retune(struct pipeline *pipeline, double center_hz, struct error *error)
{
    pipeline_close(pipeline);
    pipeline->stream.center_hz = center_hz;
    return start_receiver(pipeline, error);
}

struct receiver_stats pipeline_stats(const struct pipeline *pipeline)
{
    struct receiver_stats stats = pipeline->totals;
    stats.frames = pipeline->frames;
    if (pipeline->receiver != NULL) {
        const struct receiver_stats open = receiver_stats(pipeline->receiver);
        stats.samples += open.samples;
        stats.clipped_samples += open.clipped_samples;
        for (size_t reason = 0; reason < REJECTION_COUNT; reason++) {
            stats.rejected[reason] += open.rejected[reason];
        }
        stats.noise_floor_dbfs_hz = open.noise_floor_dbfs_hz;
    }
    return stats;
}

/* A replay counts its input, so that its records do not depend on the machine's speed. */
static double uptime_s(const struct pipeline *pipeline)
{
    return pipeline->settings->live ? monotonic_now() - pipeline->start_s : pipeline->input_s;
}

enum deafness pipeline_deafness(const struct pipeline *pipeline)
{
    return hearing_deafness(&pipeline->hearing, monotonic_now());
}

static struct status read_status(const struct pipeline *pipeline, struct meter *meter)
{
    const struct receiver_stats stats = pipeline_stats(pipeline);
    struct status status = {
        .uptime_s = uptime_s(pipeline),
        .noise_floor_dbfs_hz = stats.noise_floor_dbfs_hz,
        .effort = pipeline->effort,
        .samples = stats.samples,
        .clipped_samples = stats.clipped_samples,
        .lost_samples = pipeline->lost_samples,
        .frames = stats.frames,
        .mended_frames = pipeline->fits[FIT_MENDED],
        .poor_fit_frames = pipeline->fits[FIT_POOR],
        .clock_unset = pipeline->clock_unset,
    };
    hearing_add_status(&pipeline->hearing, monotonic_now(), &status);
    reporter_add_status(pipeline->reporter, &status);
    if (pipeline->saver != NULL) {
        status.destinations[status.destination_count++] = sink_status(pipeline->saver);
    }
    memcpy(status.rejected, stats.rejected, sizeof status.rejected);
    meter_read(meter, &status);
    return status;
}

static void report_status(struct pipeline *pipeline, struct meter *meter, record_callback *callback,
                          void *context)
{
    const struct status status = read_status(pipeline, meter);
    struct record record = record_begin(RECORD_STATUS, present_utc(pipeline),
                                        pipeline->receiver != NULL ? pipeline->stream.name : NULL);
    record.status = &status;
    locate(pipeline, &record, record.utc_s, monotonic_now());
    callback(context, &record);
}

static void write_status(struct pipeline *pipeline)
{
    if (pipeline->settings->status_interval_s > 0) {
        report_status(pipeline, &pipeline->meter, reporter_record, pipeline->reporter);
    }
}

static void on_health(void *context, const struct record *record)
{
    struct pipeline *pipeline = context;
    fault_watch_destinations(&pipeline->faults, record->status, monotonic_now());
    if (pipeline->observer != NULL) {
        /* A pipe that sends nothing shows on the page, though a squelch may explain it. */
        struct status status = *record->status;
        struct record shown = *record;
        status.receiving &= !hearing_is_unfed(&pipeline->hearing, monotonic_now());
        shown.status = &status;
        pipeline->observer->on_health(pipeline->observer->context, &shown);
    }
}

static void check_health(struct pipeline *pipeline)
{
    check_clock(pipeline);
    reporter_tick(pipeline->reporter, present_utc(pipeline));
    pipeline->health_input_s = pipeline->input_s;
    report_status(pipeline, &pipeline->health_meter, on_health, pipeline);
}

void pipeline_tick(struct pipeline *pipeline)
{
    if (pipeline->receiver != NULL) {
        hearing_report(&pipeline->hearing, monotonic_now(), &pipeline->faults);
    }
    examiner_poll(pipeline->examiner);
    if (signals_take_hangup()) {
        outputs_reopen(pipeline->outputs);
    }
    const double interval_s = pipeline->settings->status_interval_s;
    if (interval_s > 0 && uptime_s(pipeline) >= pipeline->next_status_s) {
        pipeline->next_status_s = (floor(uptime_s(pipeline) / interval_s) + 1) * interval_s;
        write_status(pipeline);
    }
    const bool route_is_due = pipeline->settings->outputs.track_path != NULL &&
                              pipeline->input_s - pipeline->health_input_s >= ROUTE_INTERVAL_S;
    if (route_is_due || monotonic_now() - pipeline->health_meter.time_s >= HEALTH_INTERVAL_S) {
        check_health(pipeline);
    }
}

static void advance(struct pipeline *pipeline, uint64_t count)
{
    pipeline->position += count;
    pipeline->input_s += (double)count / pipeline->stream.rate_hz;
    pipeline_tick(pipeline);
}

void pipeline_feed(struct pipeline *pipeline, const void *samples, size_t count)
{
    pipeline->hearing.fed_s = monotonic_now();
    pipeline_tick(pipeline); /* a SIGHUP may have come while the caller waited for these */
    pipeline->last_fed = (struct time_mark){.offset_s = (double)(pipeline->position + count) /
                                                        pipeline->stream.rate_hz,
                                            .time_s = monotonic_now()};
    examiner_feed(pipeline->examiner, pipeline->receiver, samples, count);
    const bool is_news = hearing_take(&pipeline->hearing, samples, count, monotonic_now());
    advance(pipeline, count);
    if (is_news) {
        write_status(pipeline);
    }
}

void pipeline_gap(struct pipeline *pipeline, uint64_t count)
{
    receiver_skip(pipeline->receiver, count);
    examiner_skip(pipeline->examiner, count);
    pipeline->lost_samples += count;
    advance(pipeline, count);
}

void pipeline_omit(struct pipeline *pipeline, uint64_t count)
{
    /* Offsets must keep their microseconds, whatever a header claims. */
    count = (uint64_t)fmin((double)count, LONGEST_OMISSION_S * pipeline->stream.rate_hz);
    if (count > 0) {
        pipeline->omitted += count;
        const double omitted_s = (double)pipeline->omitted / pipeline->stream.rate_hz;
        timeline_mark(&pipeline->places, offset_now_s(pipeline),
                      offset_now_s(pipeline) - omitted_s);
        receiver_skip(pipeline->receiver, count);
        pipeline->position += count;
        pipeline_count_lost(pipeline, count);
    }
}

void pipeline_set_time(struct pipeline *pipeline, double utc_s)
{
    timeline_mark(&pipeline->timeline, offset_now_s(pipeline), utc_s);
}

void pipeline_set_monotonic_time(struct pipeline *pipeline, double offset_s, double time_s)
{
    timeline_mark(&pipeline->timeline, offset_s, time_s);
}

void pipeline_count_lost(struct pipeline *pipeline, uint64_t count)
{
    pipeline->lost_samples += count;
    if (count > 0) {
        examiner_break(pipeline->examiner);
    }
}

void pipeline_set_receiving(struct pipeline *pipeline, bool receiving)
{
    if (hearing_connect(&pipeline->hearing, receiving)) {
        write_status(pipeline);
    }
}

void pipeline_set_gain(struct pipeline *pipeline, const struct gain_status *gain)
{
    pipeline->hearing.gain = *gain;
    gain_log_add(&pipeline->gains, offset_now_s(pipeline), gain->db);
}

void pipeline_set_effort(struct pipeline *pipeline, enum effort effort)
{
    pipeline->effort = effort;
    receiver_set_effort(pipeline->receiver, effort);
}

bool pipeline_wanted(const struct pipeline *pipeline)
{
    return pipeline->observer != NULL || pipeline->examiner != NULL ||
           outputs_wanted(pipeline->outputs);
}

void pipeline_linger(struct pipeline *pipeline)
{
    if (pipeline->observer == NULL || signals_stop_requested()) {
        return;
    }
    check_health(pipeline);
    pipeline->observer->on_input_ended(pipeline->observer->context);
    notice("the input has ended; the page stays up until you press Ctrl-C");
    while (!signals_stop_requested()) {
        sleep_for(0.2);
        pipeline_tick(pipeline);
    }
}

bool pipeline_finish(struct pipeline *pipeline)
{
    pipeline_close(pipeline);
    const bool hurried = pipeline->settings->live || signals_stop_requested();
    const double deadline_s = hurried ? monotonic_now() + SAVER_FINISH_S : INFINITY;
    const bool delivered = outputs_finish(pipeline->outputs);
    return (pipeline->saver == NULL || sink_finish(pipeline->saver, deadline_s)) && delivered;
}
