#include "apps/replay.h"

#include "apps/delivery/input_guard.h"
#include "apps/receiving.h"
#include "apps/sources/capture/names.h"
#include "apps/sources/whereabouts.h"
#include "apps/station/advice/summary.h"
#include "util/signals.h"

#include <string.h>

static const struct option_spec specs[] = {
    {"realtime", NULL, "pace the replay as if it were live", option_flag,
     OPTION_FIELD(struct replay, realtime)},
    {"pace", "FACTOR", "pace it at this many times real time", option_number,
     OPTION_FIELD(struct replay, playback.pace), .min = 0.1, .max = 1000},
    {"track", "FILE",
     "a GPX track of where the station was during the capture; FILE#2 is its second track",
     option_text, OPTION_FIELD(struct replay, settings.station.outputs.track_path)},
    {"ppm", "PPM",
     "error of the recorder's crystal, if the recorder did not correct it (default: 0)",
     option_number, OPTION_FIELD(struct replay, playback.ppm), .min = -1000, .max = 1000},
    {0},
};

static bool should_go_on(const struct replay *replay)
{
    return !signals_stop_requested() && station_is_wanted(replay->station);
}

static bool search(const struct replay *replay, const char *path, struct capture_source *capture,
                   struct error *error)
{
    const struct stream *stream = &capture->source.stream;
    const struct output_settings *outputs = &replay->settings.station.outputs;
    if (outputs->gpsd_address != NULL && outputs->track_path == NULL && !stream->can_pause &&
        replay->playback.pace == 0) {
        return fail(error, "--gpsd tells where the station is now; give --track for where it was, "
                           "or --realtime");
    }
    const struct intake *intake = station_intake(replay->station);
    const struct receiver_stats before = intake->stats;
    struct survey *survey = survey_create(stream);
    const bool searched = (survey != NULL || fail(error, "out of memory")) &&
                          station_run(replay->station, &capture->source, survey_tap(survey), error);
    if (searched) {
        const struct replayed_file file = {.path = path,
                                           .options = &replay->playback.capture,
                                           .stream = stream,
                                           .settings = &replay->settings.station};
        summarise_replay(&(struct replay_outcome){.file = file,
                                                  .capture = capture->info,
                                                  .survey = survey,
                                                  .watched_hz = intake->receiver.frequency_hz,
                                                  .before = before,
                                                  .after = intake->stats});
    }
    survey_destroy(survey);
    return searched;
}

/* Replays `paths[index]`, unless it belongs to the capture before it. */
static void replay_listed(const struct replay *replay, char *const *paths, size_t index,
                          struct replay_tally *tally)
{
    if (index > 0 && capture_is_companion(paths[index - 1], paths[index])) {
        return;
    }
    const char *name = strcmp(paths[index], "-") == 0 ? "standard input" : paths[index];
    struct error error;
    struct capture_source capture;
    const bool replayed =
        capture_source_open(&capture, paths[index], name, &replay->playback, &error)
            ? search(replay, paths[index], &capture, &error)
            : signals_stop_requested();
    capture_source_close(&capture);
    if (replayed) {
        tally->replayed++;
    } else {
        notice("%s: %s", name, error.text);
        tally->failed++;
    }
}

static void replay_folder(const struct replay *replay, const char *path, struct replay_tally *tally)
{
    struct capture_folder folder;
    struct error error;
    if (capture_folder_list(path, &folder, &error)) {
        if (folder.passed_over > 0) {
            notice("%s: passing over %zu of its entries, which are not named as captures", path,
                   folder.passed_over);
        }
        for (size_t i = 0; i < folder.count && should_go_on(replay); i++) {
            replay_listed(replay, folder.paths, i, tally);
        }
    } else {
        notice("%s: %s", path, error.text);
        tally->failed++;
    }
    capture_folder_free(&folder);
}

struct replay_tally replay_paths(const struct replay *replay, char *const *paths, size_t count)
{
    struct replay_tally tally = {0};
    for (size_t i = 0; i < count && should_go_on(replay); i++) {
        if (capture_is_folder(paths[i])) {
            replay_folder(replay, paths[i], &tally);
        } else {
            replay_listed(replay, paths, i, &tally);
        }
    }
    return tally;
}

bool replay_guard_paths(const struct replay *replay, char *const *paths, size_t count)
{
    const struct output_settings *outputs = &replay->settings.station.outputs;
    struct error error;
    bool is_safe = true;
    if (outputs->track_path != NULL) {
        char track[PATH_MAX];
        whereabouts_split_track(outputs->track_path, track);
        is_safe = guard_input(outputs, track, &error);
    }
    for (size_t i = 0; i < count && is_safe; i++) {
        is_safe = guard_capture(outputs, paths[i], &error);
    }
    if (!is_safe) {
        notice("%s", error.text);
    }
    return is_safe;
}

static enum exit_status replay_files(struct replay *replay, char *const *paths, size_t count)
{
    struct receiving receiving;
    if (!replay_guard_paths(replay, paths, count) ||
        !receiving_start(&receiving, &replay->settings)) {
        return EXIT_FAILED;
    }
    replay->station = receiving.station;
    const struct replay_tally tally = replay_paths(replay, paths, count);
    if (tally.replayed > 0 && receiving.page != NULL) {
        station_linger(replay->station);
    }
    const bool delivered = receiving_stop(&receiving);
    return tally.failed == 0 && delivered ? EXIT_OK : EXIT_FAILED;
}

int command_replay(int argc, char **argv)
{
    struct replay replay = {0};
    struct command_line line = {
        .usage = "replay [OPTION...] FILE...",
        .summary = "Runs the receiver over IQ captures or a receiver's audio, or folders of them.\n"
                   "Options override what a file's header or name says. '-' is standard input.",
        .footer = "Examples:\n"
                  "  rx406 replay g001_406.05M_250k.cu8\n"
                  "  rx406 replay --format cu8 --rate 1.024M --center 406.3M capture.bin\n"
                  "  rtl_fm -f 406.031M -s 24k | rx406 replay --audio --rate 24k --start now -",
        .is_shared_key = is_station_key,
        .takes_operands = true,
    };
    add_capture_options(&line, &replay.playback.capture);
    options_add(&line, "Replay", specs, &replay);
    add_station_options(&line, &replay.settings, false);
    add_explain_options(&line, &replay.settings.station);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    if (line.operand_count == 0) {
        return (int)usage_error(argv[0], "name a capture, or '-' for standard input");
    }
    replay.settings.station.outputs.settings_path = line.settings_path;
    if (replay.realtime && replay.playback.pace == 0) {
        replay.playback.pace = 1;
    }
    struct error error;
    if (!receiving_settings_check(&replay.settings, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    return (int)replay_files(&replay, line.operands, line.operand_count);
}
