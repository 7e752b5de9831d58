/* A burst lasts a known time, so the samples that it lasts suggest a rate. A rate is advised only
 * if the burst then decodes. */
#include "apps/station/advice/rate_finder.h"

#include "apps/station/advice/envelope.h"
#include "util/buffer.h"
#include "util/signals.h"

#include <string.h>

/* What sound cards, dongles, other receivers and their programs' decimators give. */
static const double usual_rates_hz[] = {
    8e3,   11025, 12e3,    16e3,   22050, 24e3,    25e3,  32e3,   37500, 40e3,    44100,
    48e3,  50e3,  62500,   64e3,   75e3,  96e3,    100e3, 125e3,  128e3, 192e3,   200e3,
    225e3, 240e3, 250e3,   256e3,  300e3, 384e3,   500e3, 512e3,  768e3, 900e3,   912e3,
    960e3, 1e6,   1.024e6, 1.2e6,  1.4e6, 1.536e6, 1.8e6, 1.92e6, 2e6,   2.048e6, 2.16e6,
    2.4e6, 2.5e6, 2.56e6,  2.88e6, 3e6,   3.2e6,   4e6,   5e6,    6e6,   8e6,     10e6,
};
enum { USUAL_RATES = sizeof usual_rates_hz / sizeof *usual_rates_hz };

/* A long FGB and a short one (T.001). In audio it may be only the bits that are loud, or only the
 * carrier that is quiet. Zeros fill each list. */
enum { MOST_LENGTHS = 4 };
static const double iq_lengths_s[MOST_LENGTHS] = {0.52, 0.44};
static const double loud_lengths_s[MOST_LENGTHS] = {0.52, 0.44, 0.36, 0.28};
static const double quiet_lengths_s[MOST_LENGTHS] = {0.52, 0.44, FGB_CARRIER_S};
static const double sgb_length_s = SGB_CHIPS / SGB_CHIP_RATE_HZ;
/* The rest of a burst of which only the carrier was seen, in lengths of that carrier. */
static const double audio_margin = 2.5;
static const double iq_margin = 0.25;
/* A stretch is at least 16 blocks long, and may be out by one. */
static const double length_tolerance = 0.07;
/* The 1 % of T.001, and a little for the measurement. */
static const double bit_rate_tolerance = 0.011;

struct trial {
    const struct replayed_file *file;
    struct buffer samples;
    double rate_hz;      /* that is being tried */
    double true_rate_hz; /* NAN until there is a frame */
};

static struct capture_reader *reopen(const struct replayed_file *file)
{
    struct error error;
    struct capture_reader *reader = capture_reader_open(file->path, file->options, &error);
    const struct capture_info *info = reader != NULL ? capture_reader_info(reader) : NULL;
    /* The file may have been replaced by one with samples of another size. */
    if (info != NULL &&
        (info->facts.content == CONTENT_AUDIO
             ? info->facts.channels != file->stream->audio_channels
             : file->stream->audio_channels > 0 || info->format != file->stream->format)) {
        capture_reader_close(reader);
        return NULL;
    }
    return reader;
}

static bool read_block(struct capture_reader *reader, struct capture_block *block)
{
    struct error error;
    return reader != NULL && !signals_stop_requested() &&
           capture_reader_read(reader, SIZE_MAX, block, &error) && block->count > 0;
}

static void read_around(struct trial *trial, struct stretch burst)
{
    const struct stream *stream = trial->file->stream;
    const size_t size = stream_sample_bytes(stream);
    const double margin =
        (double)burst.count * (stream->audio_channels > 0 ? audio_margin : iq_margin);
    const uint64_t first = (uint64_t)fmax((double)burst.first - margin, 0);
    const uint64_t end = burst.first + burst.count + (uint64_t)margin;
    struct capture_reader *reader = reopen(trial->file);
    struct capture_block block;
    for (uint64_t at = 0; at < end && read_block(reader, &block); at += block.count) {
        if (at + block.count > first) {
            const size_t passed = at < first ? (size_t)(first - at) : 0;
            const size_t kept =
                (end - at < block.count ? (size_t)(end - at) : block.count) - passed;
            buffer_append(&trial->samples, (const char *)block.samples + passed * size,
                          kept * size);
        }
    }
    capture_reader_close(reader);
}

/* An FGB decodes at a rate that is some percent out, and then has a bit rate as far out. */
static double refined_hz(double rate_hz, double bit_rate_hz)
{
    const double measured_hz = rate_hz * FGB_BIT_RATE_HZ / bit_rate_hz;
    const double third_figure_hz = pow(10, floor(log10(measured_hz)) - 2);
    double best_hz = round(measured_hz / third_figure_hz) * third_figure_hz;
    double least_error = bit_rate_tolerance;
    for (size_t i = 0; i < USUAL_RATES; i++) {
        const double error = fabs(usual_rates_hz[i] / measured_hz - 1);
        if (error < least_error) {
            least_error = error;
            best_hz = usual_rates_hz[i];
        }
    }
    return best_hz;
}

static void on_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)excerpt;
    struct trial *trial = context;
    trial->true_rate_hz = frame->generation == GENERATION_FGB
                              ? refined_hz(trial->rate_hz, frame->bit_rate_hz)
                              : trial->rate_hz;
}

/* Does nothing once a rate has been found. */
static void try_rate(struct trial *trial, double rate_hz)
{
    if (!isnan(trial->true_rate_hz) || trial->samples.length == 0 || signals_stop_requested()) {
        return;
    }
    trial->rate_hz = rate_hz;
    struct stream stream = *trial->file->stream;
    stream.rate_hz = rate_hz;
    stream.may_be_audio = false;
    struct receiver_config config = station_receiver_config(trial->file->settings, &stream);
    /* A burst that shows in the power needs no deep search. */
    config.effort = config.effort < EFFORT_LOW ? EFFORT_LOW : config.effort;
    config.on_frame = on_frame;
    config.context = trial;
    const char *why = "";
    struct receiver *receiver = receiver_create(&config, &why);
    if (receiver != NULL) {
        receiver_execute(receiver, trial->samples.data,
                         trial->samples.length / stream_sample_bytes(&stream));
        receiver_flush(receiver);
        receiver_destroy(receiver);
    }
}

static double rate_of(const struct replayed_file *file, struct stretch burst,
                      const double fgb_lengths_s[MOST_LENGTHS])
{
    const bool is_audio = file->stream->audio_channels > 0;
    const double count = (double)burst.count;
    const double highest_hz = is_audio ? AUDIO_MAX_RATE_HZ : RECEIVER_MAX_RATE_HZ;
    if (burst.count == 0 || count > sgb_length_s * highest_hz * (1 + length_tolerance)) {
        return NAN;
    }
    struct trial trial = {.file = file, .true_rate_hz = NAN};
    read_around(&trial, burst);
    for (size_t i = 0; i < MOST_LENGTHS && fgb_lengths_s[i] > 0; i++) {
        try_rate(&trial, count / fgb_lengths_s[i]);
    }
    /* An SGB decodes only at its very rate, which no length is exact enough to give. */
    for (size_t i = 0; i < USUAL_RATES && !is_audio; i++) {
        if (fabs(usual_rates_hz[i] * sgb_length_s / count - 1) < length_tolerance) {
            try_rate(&trial, usual_rates_hz[i]);
        }
    }
    buffer_free(&trial.samples);
    return trial.true_rate_hz;
}

static double search(const struct replayed_file *file)
{
    struct envelope *envelope = envelope_create(file->stream);
    if (envelope == NULL) {
        return NAN;
    }
    struct capture_reader *reader = reopen(file);
    struct capture_block block;
    bool has_room = true;
    while (has_room && read_block(reader, &block)) {
        has_room = envelope_take(envelope, block.samples, block.count);
    }
    capture_reader_close(reader);

    const bool is_audio = file->stream->audio_channels > 0;
    double rate_hz = rate_of(file, envelope_longest(envelope, LEVEL_RISES),
                             is_audio ? loud_lengths_s : iq_lengths_s);
    if (isnan(rate_hz) && is_audio) {
        /* A carrier quiets the hiss of an FM receiver. */
        rate_hz = rate_of(file, envelope_longest(envelope, LEVEL_FALLS), quiet_lengths_s);
    }
    envelope_destroy(envelope);
    return rate_hz;
}

static double search_as_audio(const struct replayed_file *file)
{
    struct capture_options options = *file->options;
    struct stream stream = *file->stream;
    options.audio = true;
    stream.audio_channels = 2;
    return search(&(struct replayed_file){
        .path = file->path, .options = &options, .stream = &stream, .settings = file->settings});
}

double find_true_rate_hz(const struct replayed_file *file)
{
    if (strcmp(file->path, "-") == 0) {
        return NAN;
    }
    double rate_hz = file->stream->may_be_audio ? search_as_audio(file) : NAN;
    rate_hz = isnan(rate_hz) ? search(file) : rate_hz;
    /* A burst at the edge of reach may decode from a part of the file, and not from the whole. */
    return fabs(rate_hz / file->stream->rate_hz - 1) > bit_rate_tolerance ? rate_hz : NAN;
}
