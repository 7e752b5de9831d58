#include "apps/station/advice/summary.h"

#include "util/buffer.h"

/* Noise at a sound gain never reaches full scale, and a rare spike does no harm. */
static const double telling_clipped_share = 0.01;
/* T.001: an FGB's shortest burst, and about the time from one to the next. */
static const double shortest_burst_s = 0.44;
static const double burst_period_s = 50;

static double center_hz_of(const struct replay_outcome *outcome)
{
    return isnan(outcome->file.stream->center_hz) ? outcome->watched_hz
                                                  : outcome->file.stream->center_hz;
}

static uint64_t rejected(const struct replay_outcome *outcome, enum rejection reason)
{
    return outcome->after.rejected[reason] - outcome->before.rejected[reason];
}

/* Returns whether there was anything to tell. */
static bool explain_signals(const struct replay_outcome *outcome, struct buffer *line)
{
    const size_t length = line->length;
    const double signal_hz = center_hz_of(outcome) + survey_strongest_hz(outcome->survey);
    const bool is_outside = fabs(signal_hz - outcome->watched_hz) > BAND_WIDTH_HZ / 2;
    if (is_outside) {
        buffer_printf(line,
                      "; the strongest signal is outside that band: if the capture is at %.12g "
                      "S/s, try --frequency %.3fM, else give --rate",
                      outcome->capture->facts.rate_hz, signal_hz / 1e6);
    }
    if (rejected(outcome, REJECTION_POOR_FIT) > 0) {
        buffer_puts(line, "; a burst did not match the bits that were read from it, as when "
                          "samples are lost: check the recorder for overruns, and see --trace");
    } else if (rejected(outcome, REJECTION_UNCERTAIN) > 0) {
        buffer_puts(line, "; something like a burst was too weak or damaged to read, or at another "
                          "rate: check --rate, and see --trace");
    } else if (rejected(outcome, REJECTION_NO_SYNC) > 0 || (!isnan(signal_hz) && !is_outside)) {
        buffer_printf(line,
                      "; there is a signal, but without a beacon's bit rate and sync word: if the "
                      "capture is not at %.12g S/s, give --rate",
                      outcome->capture->facts.rate_hz);
    }
    return line->length > length;
}

static void explain_nothing(const struct replay_outcome *outcome, double duration_s,
                            struct buffer *line)
{
    const struct stream *stream = outcome->file.stream;
    if (survey_is_silent(outcome->survey)) {
        buffer_puts(line, "; the input is silent, with every sample the same: check the recorder's "
                          "source, gain and squelch");
        return;
    }
    if (outcome->capture->likelier.bytes != 0) {
        char format[ENCODING_NAME_SIZE];
        encoding_name(outcome->capture->likelier, CONTENT_IQ, format);
        buffer_printf(line, "; the samples look like another type: try --format %s", format);
        return;
    }
    const bool is_pipe = isnan(outcome->capture->duration_s);
    const double true_rate_hz = is_pipe ? NAN : find_true_rate_hz(&outcome->file);
    if (!isnan(true_rate_hz)) {
        buffer_printf(line,
                      "; it holds a beacon's burst if its rate is not %.12g S/s but %.12g: "
                      "give --rate %.12gk",
                      outcome->capture->facts.rate_hz, true_rate_hz, true_rate_hz / 1e3);
        return;
    }
    const double clipped_share =
        (double)(outcome->after.clipped_samples - outcome->before.clipped_samples) /
        (duration_s * stream->rate_hz);
    if (clipped_share > telling_clipped_share) {
        buffer_printf(
            line, "; %.0f%% of the samples are clipped: record with less gain, or check --format",
            100 * clipped_share);
    }
    if (!explain_signals(outcome, line)) {
        buffer_printf(line, "; nothing like a burst stood out: check the tuning and --rate%s",
                      stream->audio_channels > 0 ? "" : ", --center and the antenna");
    }
    if (stream->audio_channels == 0 && stream->rate_hz <= AUDIO_MAX_RATE_HZ &&
        isnan(stream->center_hz) && !stream->may_be_audio) {
        buffer_puts(line, "; if this is a receiver's audio, give --audio");
    }
    if (duration_s < shortest_burst_s) {
        buffer_puts(line, "; at that rate the input is shorter than a burst");
    } else if (duration_s < burst_period_s) {
        buffer_printf(line, "; a beacon may send only every %.0f s", burst_period_s);
    }
}

void summarise_replay(const struct replay_outcome *outcome)
{
    const struct stream *stream = outcome->file.stream;
    const double duration_s =
        (double)(outcome->after.samples - outcome->before.samples) / stream->rate_hz;
    const uint64_t frames = outcome->after.frames - outcome->before.frames;
    struct buffer line = {0};
    buffer_printf(&line, "searched %.1f s of ", duration_s);
    if (stream->audio_channels > 0) {
        buffer_puts(&line, "audio");
    } else {
        const double center_hz = center_hz_of(outcome);
        buffer_printf(
            &line, "%s%.3f to %.3f MHz", isnan(stream->center_hz) ? "nominally " : "",
            fmax(outcome->watched_hz - BAND_WIDTH_HZ / 2, center_hz - stream->rate_hz / 2) / 1e6,
            fmin(outcome->watched_hz + BAND_WIDTH_HZ / 2, center_hz + stream->rate_hz / 2) / 1e6);
    }
    buffer_puts(&line, stream->may_be_audio ? ", and as audio" : "");
    buffer_printf(&line, ": %llu frame%s", (unsigned long long)frames, frames == 1 ? "" : "s");
    if (frames == 0 && duration_s > 0) {
        explain_nothing(outcome, duration_s, &line);
    }
    notice("%s: %s", stream->name, buffer_text(&line));
    buffer_free(&line);
}
