/* rx406 locate: where beacons are, from the logs of the stations that heard them. */
#include "apps/commands.h"
#include "apps/delivery/input_guard.h"
#include "apps/delivery/reporter.h"
#include "apps/hub/archive.h"
#include "apps/locator/locator.h"
#include "apps/options/groups.h"

struct locating {
    struct output_settings settings;
    struct reporter *reporter; /* it gets only the locations */
    struct tracker *tracker;
    struct locator *locator;
    size_t frame_count;
    size_t location_count;
};

static void take_evidence(void *context, const struct record *record)
{
    locator_take(((struct locating *)context)->locator, record, false);
}

static void take_record(void *context, const struct record *given)
{
    struct locating *locating = context;
    struct record record = *given;
    if (record.type == RECORD_LOCATION) {
        locating->location_count++;
        reporter_record(locating->reporter, &record);
        return;
    }
    if (record.fix.state == FIX_NONE) {
        record_set_fix(&record, fix_at_place(locating->settings.station));
    }
    locating->frame_count += record.type == RECORD_FRAME;
    if (record_is_of_beacon(&record)) {
        tracker_execute(locating->tracker, &record);
    } else {
        take_evidence(locating, &record);
    }
}

static bool tick(void *context, struct instant now)
{
    const struct locating *locating = context;
    const struct record record = record_begin(RECORD_STATUS, instant_moment(now), "locate");
    tracker_tick(locating->tracker, &record, now.steady_s);
    locator_tick(locating->locator, &record);
    return reporter_is_wanted(locating->reporter);
}

/* `archive` is NULL if there are only bearings. */
static bool play(struct locating *locating, struct archive *archive, bool *is_whole,
                 struct error *error)
{
    const double forget_after_s = locating->settings.forget_after_s;
    locating->tracker = tracker_create(&(struct tracker_config){.forget_after_s = forget_after_s,
                                                                .notify_area.centre = PLACE_UNKNOWN,
                                                                .on_record = take_evidence,
                                                                .context = locating});
    locating->locator =
        locator_create(&(struct locator_config){.settings = &locating->settings.locating,
                                                .pace = PACE_AT_END,
                                                .forget_after_s = forget_after_s,
                                                .tracker = locating->tracker,
                                                .on_record = take_record,
                                                .context = locating});
    if (locating->tracker == NULL || locating->locator == NULL) {
        return fail(error, "out of memory");
    }
    const struct network_config network = {.fault_after_s = INFINITY,
                                           .peers = tracker_peers(locating->tracker),
                                           .on_record = take_record,
                                           .context = locating};
    if (archive != NULL && !archive_play_through(archive, &network, tick, error)) {
        return false;
    }
    *is_whole &= locator_finish(locating->locator);
    return true;
}

static bool run(struct locating *locating, char *const *paths, size_t count)
{
    struct output_settings outputs = locating->settings;
    outputs.locating.is_on = false;
    struct error error;
    bool is_whole = true;
    bool is_sound = true;
    for (size_t i = 0; i < count && is_sound; i++) {
        is_sound = guard_input(&outputs, paths[i], &error);
    }
    struct archive *archive = NULL;
    is_sound = is_sound &&
               (count == 0 ||
                (archive = archive_create(&(struct archive_config){paths, count, NAN, NAN, NULL},
                                          &is_whole, &error)) != NULL) &&
               (locating->reporter = reporter_create(&outputs, false, &error)) != NULL &&
               play(locating, archive, &is_whole, &error);
    if (!is_sound) {
        notice("%s", error.text);
    } else if (locating->location_count == 0) {
        notice("no beacon was located: %s",
               locating->frame_count == 0 ? "there are no frames and no bearings"
                                          : "that takes two copies of a burst and --orbits, or a "
                                            "level at a station with a place, or a bearing");
    }
    is_sound &= locating->reporter == NULL || reporter_finish(locating->reporter);
    reporter_destroy(locating->reporter);
    locator_destroy(locating->locator);
    tracker_destroy(locating->tracker);
    archive_destroy(archive);
    return is_sound && is_whole;
}

int command_locate(int argc, char **argv)
{
    struct locating locating = {.reporter = NULL};
    struct command_line line = {
        .usage = "locate [OPTION...] LOG|-...",
        .summary =
            "Estimates where beacons are from how they were received: from the copies that\n"
            "satellites relayed, and from levels and bearings on the ground. It reads the JSON\n"
            "logs of any number of stations. --station places a log that has no place.",
        .footer =
            "Examples:\n"
            "  rx406 locate --orbits galileo.tle roof.jsonl\n"
            "  rx406 locate --bearings team.csv mast.jsonl car.jsonl --output geojson:area.geojson",
        .takes_operands = true,
        .is_shared_key = is_station_key,
    };
    add_writing_options(&line, &locating.settings);
    add_locator_options(&line, &locating.settings.locating);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    locating.settings.settings_path = line.settings_path;
    if (line.operand_count == 0 && locating.settings.locating.bearings.count == 0) {
        return (int)usage_error(argv[0], "give the stations' JSON logs, or --bearings");
    }
    return run(&locating, line.operands, line.operand_count) ? EXIT_OK : EXIT_FAILED;
}
