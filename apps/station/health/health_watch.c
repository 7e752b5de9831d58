#include "apps/station/health/health_watch.h"

#include "util/utc.h"

#include <string.h>

/* By the wall, or by the input if that is faster. */
#define TICK_INTERVAL_S 1.0
/* Ten times the wait between rtl_sdr's blocks at 250 kS/s. */
#define UNFED_S 5.0
/* Longer than the reopening of a deaf radio takes. */
#define DEAF_OR_GONE_S 20.0

static struct meter meter_now(const struct intake *intake)
{
    return (struct meter){.time_s = monotonic_now(),
                          .cpu_s = read_clock(CLOCK_PROCESS_CPUTIME_ID),
                          .input_s = intake->input_s,
                          .samples = intake->stats.samples,
                          .clipped_samples = intake->stats.clipped_samples};
}

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

/* A replay counts its input, so that its records do not depend on the machine's speed. */
static double uptime_s(const struct health_watch *watch)
{
    const struct intake *intake = watch->intake;
    return intake->settings->live ? monotonic_now() - watch->start_s : intake->input_s;
}

enum deafness health_watch_deafness(const struct health_watch *watch)
{
    return watch->is_lost && watch->intake->unfed_s > DEAF_OR_GONE_S ? DEAFNESS_NONE
                                                                     : watch->deaf.deafness;
}

/* Starts the meter's next span. */
static struct status read_status(const struct health_watch *watch, struct meter *meter)
{
    const struct intake *intake = watch->intake;
    const struct meter now = meter_now(intake);
    struct status status = {
        .uptime_s = uptime_s(watch),
        .receiving = !watch->is_lost && watch->deaf.deafness == DEAFNESS_NONE,
        .deafness = health_watch_deafness(watch),
        .gain = watch->is_lost ? GAIN_STATUS_UNKNOWN : intake->gain,
        .noise_floor_dbfs_hz = watch->is_lost ? NAN : intake->stats.noise_floor_dbfs_hz,
        .clipped_fraction = ratio((double)(now.clipped_samples - meter->clipped_samples),
                                  (double)(now.samples - meter->samples)),
        .cpu_load = ratio(now.cpu_s - meter->cpu_s, now.time_s - meter->time_s),
        .effort = intake->receiver.effort,
        .samples = now.samples,
        .clipped_samples = now.clipped_samples,
        .lost_samples = intake->lost_samples,
        .reconnections = watch->reconnections,
        .frames = intake->stats.frames,
        .mended_frames = intake->fits[FIT_MENDED],
        .poor_fit_frames = intake->fits[FIT_POOR],
        .clock_unset = watch->clock_unset,
        .input_ended = intake->has_ended,
    };
    *meter = now;
    memcpy(status.rejected, intake->stats.rejected, sizeof status.rejected);
    reporter_add_status(watch->reporter, &status);
    if (watch->saver != NULL) {
        status.destinations[status.destination_count++] = sink_status(watch->saver);
    }
    return status;
}

static struct record record_now(const struct health_watch *watch, enum record_type type)
{
    const struct intake *intake = watch->intake;
    struct record record = record_begin(type, intake->now, intake->stream.name);
    record_set_fix(&record,
                   whereabouts_fix(watch->whereabouts, intake->now.utc_s, monotonic_now()));
    record.downlink.satellite = intake->settings->satellite;
    return record;
}

static void write_status(struct health_watch *watch)
{
    if (watch->intake->settings->status_interval_s > 0) {
        const struct status status = read_status(watch, &watch->status_meter);
        struct record record = record_now(watch, RECORD_STATUS);
        record.status = &status;
        reporter_record(watch->reporter, &record);
    }
}

static void write_fault(void *context, const struct fault_notice *fault)
{
    const struct health_watch *watch = context;
    struct record record = record_now(watch, RECORD_FAULT);
    record.time = moment_now(); /* it is the station that has failed, even in a replay */
    record.fault = fault;
    reporter_record(watch->reporter, &record);
}

static void check_clock(struct health_watch *watch)
{
    if (watch->intake->settings->live && isnan(utc_now()) != watch->clock_unset) {
        watch->clock_unset = !watch->clock_unset;
        notice("%s", watch->clock_unset ? "the clock is not set, so records have no time until "
                                          "it is; connect to a time server, or fit a clock"
                                        : "the clock is set now");
    }
}

static void check_radio(struct health_watch *watch)
{
    static const char absent[] = "no samples are coming";
    const struct stream *stream = &watch->intake->stream;
    const char *deafness = deafness_phrases[health_watch_deafness(watch)];
    const bool is_unfed =
        stream->can_pause && stream->audio_channels == 0 && watch->intake->unfed_s >= UNFED_S;
    const char *error = deafness != NULL ? deafness : is_unfed || watch->is_lost ? absent : NULL;
    const double least_s = deafness != NULL ? watch->deaf.dead_s
                           : is_unfed       ? watch->intake->unfed_s
                                            : 0;
    fault_watch_follow(&watch->faults, &watch->radio_outage, "radio", error, least_s,
                       monotonic_now());
}

static void tick_tracker(struct health_watch *watch)
{
    check_clock(watch);
    struct status status = read_status(watch, &watch->tick_meter);
    fault_watch_destinations(&watch->faults, watch->destination_outages, &status, monotonic_now());
    struct record record = record_now(watch, RECORD_STATUS);
    record.status = &status;
    reporter_health(watch->reporter, &record);
    /* A pipe that sends nothing shows on the page, though a squelch may explain it. */
    status.receiving &= watch->intake->unfed_s < UNFED_S;
    reporter_tick(watch->reporter, &record);
}

/* A squelch explains dead audio until the time for a fault. Nothing explains dead IQ. */
static bool begin(void *context, const struct intake *intake)
{
    struct health_watch *watch = context;
    const double patience_s =
        intake->stream.audio_channels > 0 ? intake->settings->fault_after_s : 0;
    const struct record record = record_now(watch, RECORD_STATUS);
    reporter_tick(watch->reporter, &record);
    return deaf_watch_begin(&watch->deaf, &intake->stream, fmax(LEAST_DEAF_S, patience_s));
}

static void take(void *context, const struct intake *intake, const void *samples, size_t count)
{
    (void)intake;
    deaf_watch_take(&((struct health_watch *)context)->deaf, samples, count);
}

static void tick(void *context, const struct intake *intake)
{
    struct health_watch *watch = context;
    if (!intake->has_ended) {
        check_radio(watch);
    }
    const bool is_deaf = watch->deaf.deafness != DEAFNESS_NONE;
    const double interval_s = intake->settings->status_interval_s;
    const bool is_due = interval_s > 0 && uptime_s(watch) >= watch->next_status_s;
    if (is_due) {
        watch->next_status_s = (floor(uptime_s(watch) / interval_s) + 1) * interval_s;
    }
    if (is_due || is_deaf != watch->was_deaf) {
        write_status(watch);
    }
    const struct meter *meter = &watch->tick_meter;
    if (fmax(monotonic_now() - meter->time_s, intake->input_s - meter->input_s) >=
            TICK_INTERVAL_S ||
        intake->has_ended != watch->has_ended || !intake_has_had_source(intake)) {
        tick_tracker(watch);
    }
    watch->was_deaf = is_deaf;
    watch->has_ended = intake->has_ended;
}

struct tap health_watch_start(struct health_watch *watch, const struct intake *intake,
                              struct reporter *reporter, const struct whereabouts *whereabouts,
                              struct sink *saver)
{
    const struct station_settings *settings = intake->settings;
    *watch = (struct health_watch){
        .intake = intake,
        .reporter = reporter,
        .whereabouts = whereabouts,
        .saver = saver,
        .faults = {.after_s = settings->fault_after_s, .on_fault = write_fault, .context = watch},
        .start_s = monotonic_now(),
        .status_meter = meter_now(intake),
        .tick_meter = meter_now(intake),
        .next_status_s = settings->status_interval_s,
    };
    check_clock(watch);
    return (struct tap){watch, begin, take, .tick = tick};
}

void health_watch_free(struct health_watch *watch)
{
    deaf_watch_free(&watch->deaf);
}

void health_watch_connect(struct health_watch *watch, bool is_connected)
{
    if (watch->is_lost == is_connected) {
        watch->is_lost = !is_connected;
        watch->reconnections += is_connected;
        write_status(watch);
    }
}
