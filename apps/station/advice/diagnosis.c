#include "apps/station/advice/diagnosis.h"

#include "util/buffer.h"

/* T.018 section 2.3 lets a beacon's carrier be 3 ppm off, and its chip rate 16. */
static const double least_telling_ppm = 5;
static const double chip_rate_tolerance_ppm = 20;

static const char *reason_for(const struct candidate *candidate)
{
    const bool is_fgb = candidate->generation == GENERATION_FGB;
    switch (candidate->rejection) {
    case REJECTION_WEAK:
        return "it does not last like a burst";
    case REJECTION_NO_SYNC:
        return is_fgb ? "no sync word follows" : "the preambles of I and Q disagree";
    case REJECTION_UNCERTAIN:
        return "no message is probable enough";
    case REJECTION_POOR_FIT:
        return "the samples do not match its bits, as when some were lost";
    case REJECTION_DUPLICATE:
        return "it is a part, an image or another reading of a burst already seen";
    default:
        return "there were too many candidates at once";
    }
}

static void write_measurements(struct buffer *line, const struct candidate *candidate)
{
    if (!isnan(candidate->strength_db)) {
        buffer_printf(line, ", %.1f dB over the noise", candidate->strength_db);
    }
    if (!isnan(candidate->cn0_dbhz)) {
        buffer_printf(line, ", %.1f dB-Hz", candidate->cn0_dbhz);
    }
    if (candidate->steady) {
        buffer_puts(line, ", steady");
    } else if (candidate->spread_hz > 0) {
        buffer_printf(line, ", spread over %.1f Hz", candidate->spread_hz);
    } else if (candidate->spread_hz == 0) {
        buffer_puts(line, ", with a jump");
    }
    if (!isnan(candidate->error_probability)) {
        buffer_printf(line, ", error probability %.1g", candidate->error_probability);
    }
}

void trace_candidate(const struct candidate *candidate, bool tuned)
{
    struct buffer line = {0};
    buffer_printf(&line, "%s at %.3f s", generation_names[candidate->generation],
                  candidate->offset_s);
    if (!isnan(candidate->frequency_hz)) {
        buffer_printf(&line, ", %s%.6f MHz", tuned ? "" : "nominally ",
                      candidate->frequency_hz / 1e6);
    }
    write_measurements(&line, candidate);
    buffer_printf(&line, ": %s, ", stage_name(candidate->stage));
    if (candidate->accepted) {
        buffer_puts(&line, candidate->complete ? "accepted" : "accepted without its second field");
    } else {
        buffer_printf(&line, "dropped as %s: %s", rejection_name(candidate->rejection),
                      reason_for(candidate));
    }
    notice("trace: %s", buffer_text(&line));
    buffer_free(&line);
}

/* A fast crystal makes every frequency read low by its error. Every SGB is sent on one frequency,
 * so its carrier tells that error, and its chip rate tells it from a wrong centre frequency. An FGB
 * may be on any of many channels, and tells nothing. */
bool advise_ppm(const struct stream *stream, const struct frame *frame)
{
    const double by_carrier = 1e6 * (BAND_CENTER_HZ / frame->frequency_hz - 1);
    const double by_chips = 1e6 * (SGB_CHIP_RATE_HZ / frame->chip_rate_hz - 1);
    if (!(fabs(by_carrier) >= least_telling_ppm &&
          fabs(by_carrier - by_chips) <= chip_rate_tolerance_ppm)) {
        return false;
    }
    notice("%s: an SGB is %.1f kHz %s, as if the receiver's crystal were off; give --ppm %.0f for "
           "true frequencies and full sensitivity",
           stream->name, fabs(frame->frequency_hz - BAND_CENTER_HZ) / 1e3,
           by_carrier > 0 ? "low" : "high", stream->ppm + by_carrier);
    return true;
}

void advise_on_mending(const struct stream *stream, uint64_t mended, uint64_t frames)
{
    notice("%s: samples were lost, or the gain jumped, in %llu of %llu frames, which were mended; "
           "check %s, and turn off any automatic gain",
           stream->name, (unsigned long long)mended, (unsigned long long)frames,
           stream->audio_channels > 0 ? "the sound card for overruns" : "the USB or network link");
}
