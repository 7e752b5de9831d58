#include "apps/replay.h"

#include "apps/commands.h"
#include "apps/delivery/input_guard.h"
#include "apps/options/capture_options.h"
#include "apps/receiving.h"
#include "apps/sources/capture/capture_reader.h"
#include "apps/sources/capture/folder.h"
#include "apps/sources/progress.h"
#include "apps/sources/whereabouts.h"
#include "apps/station/advice/summary.h"
#include "apps/station/pipe_watch.h"
#include "apps/station/pipeline.h"
#include "util/signals.h"
#include "util/thread.h"
#include "util/utc.h"

#include <stdlib.h>
#include <string.h>

/* Short enough for a paced replay to move the page's waterfall smoothly. */
#define PACED_BLOCK_S 0.05

static const struct option_spec specs[] = {
    {"realtime", NULL, "pace the replay as if it were live", option_flag,
     OPTION_FIELD(struct replay, realtime)},
    {"pace", "FACTOR", "pace it at this many times real time", option_number,
     OPTION_FIELD(struct replay, pace), .min = 0.1, .max = 1000},
    {"track", "FILE",
     "a GPX track of where the station was during the capture; FILE#2 is its second track",
     option_text, OPTION_FIELD(struct replay, settings.station.outputs.track_path)},
    {"ppm", "PPM",
     "error of the recorder's crystal, if the recorder did not correct it (default: 0)",
     option_number, OPTION_FIELD(struct replay, ppm), .min = -1000, .max = 1000},
    {0},
};

/* One crystal sets the tuning and the sample rate, so both are high by its error. */
static double corrected_hz(double nominal_hz, double ppm)
{
    return nominal_hz * (1 + ppm * 1e-6);
}

static bool should_go_on(const struct replay *replay)
{
    return !signals_stop_requested() && pipeline_wanted(replay->pipeline);
}

static bool start_segment(struct pipeline *pipeline, const struct capture_block *block,
                          struct stream *stream, struct error *error)
{
    pipeline_omit(pipeline, block->lost_before);
    pipeline_set_time(pipeline, block->utc_s);
    const double center_hz = corrected_hz(block->center_hz, stream->ppm);
    if (stream->audio_channels > 0 || isnan(center_hz) || center_hz == stream->center_hz) {
        return true;
    }
    stream->center_hz = center_hz;
    return pipeline_retune(pipeline, center_hz, error);
}

static bool feed(const struct replay *replay, struct capture_reader *reader, struct stream *stream,
                 struct survey *survey, struct pipe_watch *watch, struct error *error)
{
    const size_t limit = replay->realtime ? (size_t)(PACED_BLOCK_S * stream->rate_hz) : SIZE_MAX;
    struct progress progress = progress_begin(capture_reader_info(reader)->duration_s);
    const double began_s = monotonic_now();
    uint64_t samples = 0;
    bool sound = true;
    while (should_go_on(replay)) {
        if (watch != NULL) {
            pipe_watch_wait(watch, reader);
        }
        if (!should_go_on(replay)) {
            break;
        }
        struct capture_block block;
        sound = capture_reader_read(reader, limit, &block, error) &&
                (!block.starts_segment || start_segment(replay->pipeline, &block, stream, error));
        if (!sound || block.count == 0) {
            break;
        }
        samples += block.count;
        const double done_s = (double)samples / stream->rate_hz;
        if (replay->realtime) {
            sleep_for(fmax(began_s + done_s / replay->settings.station.pace - monotonic_now(), 0));
        }
        if (watch != NULL) {
            pipe_watch_take(watch, &block);
        }
        survey_take(survey, block.samples, block.count);
        pipeline_feed(replay->pipeline, block.samples, block.count);
        progress_update(&progress, done_s);
    }
    progress_hide(&progress);
    return sound && (samples > 0 || !should_go_on(replay) || fail(error, "it holds no samples"));
}

static bool search(const struct replay *replay, const char *path, struct capture_reader *reader,
                   struct stream *stream, struct error *error)
{
    struct pipeline *pipeline = replay->pipeline;
    const struct capture_info *info = capture_reader_info(reader);
    const bool is_pipe = isnan(info->duration_s);
    const struct output_settings *outputs = &replay->settings.station.outputs;
    if (outputs->gpsd_address != NULL && outputs->track_path == NULL && !is_pipe &&
        !replay->realtime) {
        return fail(error, "--gpsd tells where the station is now; give --track for where it was, "
                           "or --realtime");
    }
    const struct receiver_stats before = pipeline_stats(pipeline);
    struct survey *survey = survey_create(stream);
    struct pipe_watch *watch =
        is_pipe
            ? pipe_watch_create(pipeline, stream, replay->capture.starts_now && !replay->realtime)
            : NULL;
    const bool searched =
        ((survey != NULL && (watch != NULL || !is_pipe)) || fail(error, "out of memory")) &&
        pipeline_open(pipeline, stream, error) &&
        feed(replay, reader, stream, survey, watch, error);
    pipeline_close(pipeline);
    if (searched) {
        const struct replayed_file file = {.path = path,
                                           .options = &replay->capture,
                                           .stream = stream,
                                           .settings = &replay->settings.station};
        summarise_replay(&(struct replay_outcome){.file = file,
                                                  .capture = info,
                                                  .survey = survey,
                                                  .watched_hz = pipeline_watched_hz(pipeline),
                                                  .before = before,
                                                  .after = pipeline_stats(pipeline)});
    }
    pipe_watch_destroy(watch);
    survey_destroy(survey);
    return searched;
}

static bool replay_file(const struct replay *replay, const char *path, const char *name,
                        struct error *error)
{
    struct capture_reader *reader =
        capture_reader_open(path, &replay->capture, signals_stop_requested, error);
    if (reader == NULL) {
        return signals_stop_requested();
    }
    const struct capture_info *info = capture_reader_info(reader);
    notice("%s: %s", name, info->account);
    if (info->fault != NULL) {
        notice("%s: %s; reading the %.1f s that it holds", name, info->fault, info->duration_s);
    }
    struct stream stream = {
        .name = name,
        .rate_hz = corrected_hz(info->facts.rate_hz, replay->ppm),
        .start_utc_s = info->facts.start_utc_s,
        .audio_channels = info->facts.content == CONTENT_AUDIO ? info->facts.channels : 0,
        .format = info->format,
        .may_be_audio = info->facts.may_be_audio,
        .center_hz = corrected_hz(info->facts.center_hz, replay->ppm),
        .ppm = replay->ppm,
    };
    const bool correctable = replay->ppm == 0 || !isnan(stream.center_hz) ||
                             stream.audio_channels > 0 ||
                             fail(error, "--ppm needs the centre frequency; give --center");
    const bool replayed = correctable && search(replay, path, reader, &stream, error);
    capture_reader_close(reader);
    return replayed;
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
    if (replay_file(replay, paths[index], name, &error)) {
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
    replay->pipeline = receiving.pipeline;
    const struct replay_tally tally = replay_paths(replay, paths, count);
    if (tally.replayed > 0) {
        pipeline_linger(replay->pipeline);
    }
    const bool delivered = receiving_stop(&receiving);
    return tally.failed == 0 && delivered ? EXIT_OK : EXIT_FAILED;
}

int command_replay(int argc, char **argv)
{
    struct replay replay = {0};
    struct option_group groups[2 + STATION_MAX_GROUPS] = {capture_option_group(&replay.capture),
                                                          {"Replay", specs, &replay}};
    struct command_line line = {
        .usage = "replay [OPTION...] FILE...",
        .summary = "Runs the receiver over IQ captures or a receiver's audio, or folders of them.\n"
                   "Options override what a file's header or name says. '-' is standard input.",
        .footer = "Examples:\n"
                  "  rx406 replay g001_406.05M_250k.cu8\n"
                  "  rx406 replay --format cu8 --rate 1.024M --center 406.3M capture.bin\n"
                  "  rtl_fm -f 406.031M -s 24k | rx406 replay --audio --rate 24k --start now -",
        .groups = groups,
        .group_count = 2 + station_option_groups(&replay.settings, false, groups + 2),
        .is_shared_key = is_station_key,
        .takes_operands = true,
    };
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    if (line.operand_count == 0) {
        return (int)usage_error(argv[0], "name a capture, or '-' for standard input");
    }
    replay.settings.station.outputs.settings_path = line.settings_path;
    if (replay.pace > 0) {
        replay.realtime = true;
        replay.settings.station.pace = replay.pace;
    }
    struct error error;
    if (!receiving_settings_check(&replay.settings, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    return (int)replay_files(&replay, line.operands, line.operand_count);
}
