#include "apps/sources/capture_source.h"

#include "util/signals.h"
#include "util/thread.h"
#include "util/utc.h"

#define POLL_S 0.1
/* Short enough for a paced replay to move the page's waterfall smoothly. */
#define PACED_BLOCK_S 0.05
/* Offsets must keep their microseconds, whatever a header claims. */
#define LONGEST_OMISSION_S 86400.0
/* The program that fills a pipe may hold half a second of samples, and takes time to start. */
#define PIPE_DELAY_S 1.0

/* One crystal sets the tuning and the sample rate, so both are high by its error. */
static double corrected_hz(double nominal_hz, double ppm)
{
    return nominal_hz * (1 + ppm * 1e-6);
}

static void start_segment(struct capture_source *capture, const struct capture_block *segment,
                          struct source_block *block)
{
    struct source *source = &capture->source;
    struct stream *stream = &source->stream;
    block->gap = (uint64_t)fmin((double)segment->lost_before, LONGEST_OMISSION_S * stream->rate_hz);
    block->is_gap_omitted = true;
    if (block->gap > 0) {
        capture->omitted += block->gap;
        timeline_mark(&source->places, source_offset_s(source),
                      source_offset_s(source) - (double)capture->omitted / stream->rate_hz);
        source->position += block->gap;
    }
    timeline_mark(&source->times, source_offset_s(source), segment->utc_s);
    if (stream->audio_channels == 0 && !isnan(segment->center_hz)) {
        stream->center_hz = corrected_hz(segment->center_hz, stream->ppm);
    }
}

/* No sample arrives before it was taken, so the promptest one tells the time. A pipe that had only
 * stalled catches up, and its lag falls back to what it was. */
static void follow_clock(struct capture_source *capture)
{
    const double start_s = capture->info->facts.start_utc_s;
    const double lag_s = utc_now() - start_s - source_offset_s(&capture->source);
    if (lag_s < capture->lag_s) {
        capture->lag_s = lag_s;
        timeline_mark(&capture->source.times, capture->resumed_s,
                      start_s + capture->resumed_s + fmax(lag_s, 0));
    }
}

static void keep_pace(struct capture_source *capture)
{
    struct source *source = &capture->source;
    const struct playback *playback = capture->playback;
    const double done_s = (double)(source->position - capture->omitted) / source->stream.rate_hz;
    if (playback->pace > 0) {
        sleep_for(fmax(capture->progress.began_s + done_s / playback->pace - monotonic_now(), 0));
    } else if (source->stream.can_pause && playback->capture.starts_now) {
        follow_clock(capture);
    }
    source->arrival = (struct timeline_mark){source_offset_s(source), monotonic_now()};
    progress_update(&capture->progress, done_s);
}

static bool read_capture(struct source *source, const struct source_feedback *feedback,
                         struct source_block *block, struct error *error)
{
    (void)feedback;
    struct capture_source *capture = (struct capture_source *)source;
    if (source->position == 0) {
        capture->progress = progress_begin(capture->info->duration_s);
    }
    if (source->stream.can_pause && !capture_reader_wait(capture->reader, POLL_S)) {
        capture->resumed_s = source_offset_s(source);
        capture->lag_s = INFINITY;
        return true;
    }
    const size_t limit =
        capture->playback->pace > 0 ? (size_t)(PACED_BLOCK_S * source->stream.rate_hz) : SIZE_MAX;
    struct capture_block read;
    if (!capture_reader_read(capture->reader, limit, &read, error)) {
        return false;
    }
    if (read.starts_segment) {
        start_segment(capture, &read, block);
    }
    block->samples = read.samples;
    block->count = read.count;
    block->ends_input = read.count == 0;
    source->position += read.count;
    if (block->ends_input) {
        progress_hide(&capture->progress);
        return source->position > capture->omitted || signals_stop_requested() ||
               fail(error, "it holds no samples");
    }
    keep_pace(capture);
    return true;
}

bool capture_source_open(struct capture_source *capture, const char *path, const char *name,
                         const struct playback *playback, struct error *error)
{
    *capture =
        (struct capture_source){.playback = playback,
                                .reader = capture_reader_open(path, &playback->capture, error),
                                .lag_s = INFINITY};
    if (capture->reader == NULL) {
        return false;
    }
    const struct capture_info *info = capture->info = capture_reader_info(capture->reader);
    notice("%s: %s", name, info->account);
    if (info->fault != NULL) {
        notice("%s: %s; reading the %.1f s that it holds", name, info->fault, info->duration_s);
    }
    struct source *source = &capture->source;
    source->read = read_capture;
    source->stream = (struct stream){
        .name = name,
        .rate_hz = corrected_hz(info->facts.rate_hz, playback->ppm),
        .can_pause = isnan(info->duration_s),
        .audio_channels = info->facts.content == CONTENT_AUDIO ? info->facts.channels : 0,
        .format = info->format,
        .may_be_audio = info->facts.may_be_audio,
        .center_hz = corrected_hz(info->facts.center_hz, playback->ppm),
        .ppm = playback->ppm,
    };
    source->gain = GAIN_STATUS_UNKNOWN;
    source->pace = playback->pace > 0 ? playback->pace : 1;
    source->time_quality = playback->capture.starts_now
                               ? (struct time_quality){TIME_SOURCE_CLOCK, PIPE_DELAY_S}
                               : info->facts.start_quality;
    timeline_mark(&source->times, 0, info->facts.start_utc_s);
    timeline_mark(&source->places, 0, 0);
    return playback->ppm == 0 || !isnan(source->stream.center_hz) ||
           source->stream.audio_channels > 0 ||
           fail(error, "--ppm needs the centre frequency; give --center");
}

void capture_source_close(struct capture_source *capture)
{
    progress_hide(&capture->progress);
    capture_reader_close(capture->reader);
}
