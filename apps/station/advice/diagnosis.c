#include "apps/station/advice/diagnosis.h"

/* T.018 section 2.3 lets a beacon's carrier be 3 ppm off, and its chip rate 16. */
static const double least_telling_ppm = 5;
static const double chip_rate_tolerance_ppm = 20;

#define MENDING_NOTICE_INTERVAL_S 600.0

static void write_measurements(struct buffer *line, const struct candidate *candidate)
{
    buffer_print_known(line, ", %.1f dB over the noise", candidate->strength_db);
    buffer_print_known(line, ", %.1f dB-Hz", candidate->cn0_dbhz);
    if (candidate->steady) {
        buffer_puts(line, ", steady");
    } else if (candidate->spread_hz > 0) {
        buffer_printf(line, ", spread over %.1f Hz", candidate->spread_hz);
    } else if (candidate->spread_hz == 0) {
        buffer_puts(line, ", with a jump");
    }
    buffer_print_known(line, ", error probability %.1g", candidate->error_probability);
}

void describe_candidate(struct buffer *line, const struct intake *intake,
                        const struct candidate *candidate)
{
    const bool tuned = !isnan(intake->stream.center_hz);
    buffer_printf(line, "%s at %.3f s", generation_names[candidate->generation],
                  candidate->offset_s);
    if (!isnan(candidate->frequency_hz)) {
        buffer_printf(line, ", %s%.6f MHz", tuned ? "" : "nominally ",
                      candidate->frequency_hz / 1e6);
    }
    write_measurements(line, candidate);
    buffer_printf(line, ": %s, ", stage_names[candidate->stage]);
    if (candidate->accepted) {
        buffer_puts(line, candidate->complete ? "accepted" : "accepted without its second field");
    } else {
        buffer_printf(line, "dropped as %s: %s", rejection_names[candidate->rejection],
                      candidate_reason(candidate));
    }
}

static void trace_candidate(void *context, const struct intake *intake,
                            const struct candidate *candidate)
{
    (void)context;
    struct buffer line = {0};
    describe_candidate(&line, intake, candidate);
    notice("trace: %s", buffer_text(&line));
    buffer_free(&line);
}

/* A fast crystal makes every frequency read low by its error. Every SGB is sent on one frequency,
 * so its carrier tells that error, and its chip rate tells it from a wrong centre frequency. An FGB
 * may be on any of many channels, and tells nothing. */
static bool advise_ppm(const struct stream *stream, const struct frame *frame)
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

static void advise_on_burst(void *context, const struct intake *intake,
                            const struct tapped_burst *burst)
{
    struct advice *advice = context;
    const struct stream *stream = &intake->stream;
    if (burst->record == NULL) {
        return;
    }
    /* A frame that had to be mended is often the only sign that a link loses samples. */
    if (burst->frame->fit == FIT_MENDED && intake->input_s >= advice->next_mending_notice_s) {
        advice->next_mending_notice_s = intake->input_s + MENDING_NOTICE_INTERVAL_S;
        notice(
            "%s: samples were lost, or the gain jumped, in %llu of %llu frames, which were mended; "
            "check %s, and turn off any automatic gain",
            stream->name, (unsigned long long)intake->fits[FIT_MENDED],
            (unsigned long long)intake->stats.frames,
            stream->audio_channels > 0 ? "the sound card for overruns" : "the USB or network link");
    }
    if (burst->excerpt->audio && stream->audio_channels == 0 && !advice->has_told_audio) {
        advice->has_told_audio = true;
        notice("%s: a burst came as a receiver's audio; give --audio to search or check it as that "
               "alone",
               stream->name);
    }
    advice->has_told_ppm = advice->has_told_ppm || advise_ppm(stream, burst->record->frame);
}

static bool advise_on_stream(void *context, const struct intake *intake)
{
    struct advice *advice = context;
    const struct station_settings *settings = intake->settings;
    const struct receiver_config *receiver = &intake->receiver;
    const char *name = intake->stream.name;
    const double band_hz = satellite_band_hz(settings->satellite);
    if (intake->position == 0) {
        advice->has_told_ppm = advice->has_told_audio = false;
    }
    if (!receiver->relayed && hears_downlink(receiver)) {
        notice("%s: %.3f MHz is a satellite's downlink, which cannot tell a beacon's frequency or "
               "test it; listen and replay hear more there with --satellite",
               name, receiver->frequency_hz / 1e6);
    } else if (receiver->relayed && isnan(settings->frequency_hz) &&
               receiver->frequency_hz != band_hz) {
        notice("%s: it does not hold the downlink of %s at %.3f MHz, so its centre is taken for "
               "that; check --satellite, or give --frequency",
               name, satellite_phrase(settings->satellite), band_hz / 1e6);
    }
    if (receiver->audio_channels == 0 && !intake->hears_sgb) {
        notice("%s: receiving FGB only: %.6g kS/s around %.4f MHz does not hold an SGB signal",
               name, receiver->rate_hz / 1e3, receiver->center_hz / 1e6);
    }
    return true;
}

struct tap advice_tap(struct advice *advice, bool traces)
{
    return (struct tap){advice, advise_on_stream, .burst = advise_on_burst,
                        .candidate = traces ? trace_candidate : NULL};
}
