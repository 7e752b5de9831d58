#include "apps/station/bursts/burst_saver.h"

#include "apps/sources/capture/capture_writer.h"
#include "apps/station/bursts/burst_folder.h"
#include "util/buffer.h"

#include <liquid/liquid.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUEUE_BURSTS = 8, FILTER_DELAY = 8 };

/* An FGB is a few kHz wide, and is kept clear of the spike that a receiver expects at 0 Hz. */
#define FGB_LEAST_RATE_HZ 24e3
#define FGB_OFFSET_HZ 3e3
#define FILTER_STOP_DB 70.0F
#define PEAK_LEVEL 0.9F

/* SigMF's times are written to the millisecond. */
#define STAMP_STEP_S 1e-3

struct saved_burst {
    struct frame frame; /* as the receiver gave it */
    bool decoded;       /* otherwise only the frame's measurements mean anything */
    struct excerpt excerpt;
    struct moment time; /* of the frame's offset */
    bool tuned;         /* otherwise the frequencies are only nominal, and are not written */
    bool relayed;       /* it was heard on a downlink */
    enum satellite satellite;
    double gain_db; /* of the saved samples over those that were received */
};

struct saver {
    struct burst_folder folder;
    bool told_of_no_room;
};

static size_t value_count(const struct excerpt *excerpt)
{
    return excerpt->count * (excerpt->audio ? 1 : 2);
}

/* Cuts the band down to an FGB's own part, in place. */
static void narrow(struct excerpt *excerpt, float complex *samples, double frequency_hz)
{
    const unsigned factor = (unsigned)(excerpt->rate_hz / FGB_LEAST_RATE_HZ);
    if (factor < 2) {
        return;
    }
    const double center_hz = round(frequency_hz - FGB_OFFSET_HZ);
    const double complex step =
        cexp(-2 * M_PI * I * (center_hz - excerpt->center_hz) / excerpt->rate_hz);
    double complex phasor = 1;
    for (size_t i = 0; i < excerpt->count; i++, phasor *= step) {
        samples[i] *= (float complex)phasor;
    }
    firdecim_crcf filter = firdecim_crcf_create_kaiser(factor, FILTER_DELAY, FILTER_STOP_DB);
    excerpt->count /= factor;
    for (size_t i = 0; i < excerpt->count; i++) {
        float complex sample = 0;
        firdecim_crcf_execute(filter, samples + i * factor, &sample);
        samples[i] = sample / (float)factor; /* the filter's gain */
    }
    firdecim_crcf_destroy(filter);
    excerpt->rate_hz /= factor;
    excerpt->center_hz = center_hz;
    excerpt->offset_s -= FILTER_DELAY / excerpt->rate_hz;
}

/* So that 16 bits keep the noise, whatever the scale of the input. Returns the gain, in dB. */
static double normalise(float *values, size_t count)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = fmaxf(peak, fabsf(values[i]));
    }
    for (size_t i = 0; i < count && peak > 0; i++) {
        values[i] = values[i] / peak * PEAK_LEVEL;
    }
    return 20 * log10f(PEAK_LEVEL / peak);
}

static bool annotate(struct capture_writer *writer, const struct saved_burst *burst,
                     const char *label, struct error *error)
{
    const struct frame *frame = &burst->frame;
    const struct excerpt *excerpt = &burst->excerpt;
    const double half_width_hz = frame->generation == GENERATION_FGB ? 1.5e3 : SGB_CHIP_RATE_HZ;
    const double frequency_hz = burst->tuned ? frame->frequency_hz : NAN;
    const double count = (double)excerpt->count;
    const double start = (frame->offset_s - excerpt->offset_s) * excerpt->rate_hz;
    const double first = fmin(fmax(start - excerpt->lead_s * excerpt->rate_hz, 0), count);
    const double end = fmax(fmin(start + frame->duration_s * excerpt->rate_hz, count), first);
    struct capture_annotation annotation = {
        .first_sample = (uint64_t)first,
        .sample_count = (uint64_t)(end - first),
        .low_hz = frequency_hz - half_width_hz,
        .high_hz = frequency_hz + half_width_hz,
        .label = label,
        .origin = burst->decoded ? ANNOTATION_RECEIVED : ANNOTATION_UNDECODED,
        .frame = *frame,
        .satellite = burst->satellite != SATELLITE_NONE ? satellite_keys[burst->satellite] : NULL,
    };
    /* As a replay of this capture gives them. */
    annotation.frame.offset_s -= excerpt->offset_s;
    annotation.frame.frequency_hz = frequency_hz;
    annotation.frame.level_dbfs += burst->gain_db;
    for (unsigned i = 0; i < frame->copy_count && !burst->tuned; i++) {
        annotation.frame.copies[i].frequency_hz = NAN;
    }
    return capture_writer_annotate(writer, &annotation, error);
}

static bool write_capture(const char *path, const struct saved_burst *burst,
                          const struct burst_label *label, const char *description,
                          struct error *error)
{
    const struct excerpt *excerpt = &burst->excerpt;
    const struct capture_writer_config config = {
        .container = CONTAINER_SIGMF,
        .format = SAMPLE_CS16,
        .audio = excerpt->audio,
        .rate_hz = excerpt->rate_hz,
        .center_hz = burst->tuned ? excerpt->center_hz : NAN,
        .start_utc_s = burst->time.utc_s - (burst->frame.offset_s - excerpt->offset_s),
        .start_uncertainty_s =
            isnan(burst->time.utc_s) ? 0 : fmax(burst->time.quality.uncertainty_s, STAMP_STEP_S),
        .description = description,
    };
    struct capture_writer *writer = capture_writer_create(path, &config, error);
    if (writer == NULL) {
        return false;
    }
    const bool written = annotate(writer, burst, label->name, error) &&
                         capture_writer_write(writer, excerpt->samples, excerpt->count, error) &&
                         capture_writer_finish(writer, error);
    capture_writer_destroy(writer);
    return written;
}

static bool save(struct saver *saver, const struct saved_burst *burst, struct error *error)
{
    const char *generation = generation_names[burst->frame.generation];
    struct burst_label label = {.name = generation, .kind = BURST_UNDECODED};
    const char *path_taken = burst->relayed ? " on a satellite's downlink" : "";
    char description[192];
    snprintf(description, sizeof description, "406 MHz %s burst%s that rx406 could not decode",
             generation, path_taken);
    struct message message;
    if (burst->decoded) {
        frame_message(&burst->frame, &message);
        label =
            (struct burst_label){.name = message.hex_id, .kind = category_names[message.category]};
        snprintf(description, sizeof description, "406 MHz %s burst%s, %s, received by rx406 as %s",
                 generation, path_taken, label.kind, message.hex);
    }
    if (!burst_folder_make_room(&saver->folder, value_count(&burst->excerpt) * sizeof(int16_t),
                                label.kind)) {
        if (!saver->told_of_no_room) {
            notice("--save-bursts: a burst is not kept, since --save-limit leaves no room for it");
        }
        saver->told_of_no_room = true;
        return true;
    }
    char path[PATH_MAX];
    burst_folder_name(&saver->folder, burst->time.utc_s, &label, path);
    return write_capture(path, burst, &label, description, error);
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct saved_burst burst;
    memcpy(&burst, parcel->data, sizeof burst);
    void *samples = malloc(parcel->length);
    if (samples == NULL) {
        fail(error, "out of memory");
        return DELIVERY_LATER;
    }
    burst.excerpt.samples =
        memcpy(samples, parcel->data + sizeof burst, parcel->length - sizeof burst);
    /* With I and Q swapped, the frame may give the mirror image of where the burst lies. Copies
     * through other satellites lie far to its sides. */
    if (!burst.excerpt.audio && burst.frame.generation == GENERATION_FGB && !burst.frame.inverted &&
        !burst.relayed) {
        narrow(&burst.excerpt, samples, burst.frame.frequency_hz);
    }
    burst.gain_db = normalise(samples, value_count(&burst.excerpt));
    const bool saved = save(context, &burst, error);
    free(samples);
    return saved ? DELIVERY_DONE : DELIVERY_LATER;
}

struct sink *burst_saver_create(const struct station_settings *settings, struct error *error)
{
    struct saver *saver = calloc(1, sizeof *saver);
    if (saver == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    if (!burst_folder_open(&saver->folder, settings->burst_directory, settings->burst_limit_bytes,
                           error)) {
        free(saver);
        return NULL;
    }
    const struct sink_config config = {
        .name = "--save-bursts", .capacity = QUEUE_BURSTS, .live = settings->live};
    return sink_create(&config, (struct destination){saver, deliver, .destroy = free}, error);
}

/* A parcel holds the struct, and then the samples. */
static void add(void *saver, const struct intake *intake, const struct tapped_burst *tapped)
{
    const struct saved_burst burst = {
        .frame = *tapped->frame,
        .decoded = tapped->record != NULL,
        .excerpt = *tapped->excerpt,
        .time = tapped->time,
        .tuned = !isnan(intake->stream.center_hz) && !tapped->excerpt->audio,
        .relayed = hears_downlink(&intake->receiver),
        .satellite = intake->settings->satellite,
    };
    struct buffer bytes = {0};
    buffer_append(&bytes, (const char *)&burst, sizeof burst);
    buffer_append(&bytes, burst.excerpt.samples, value_count(&burst.excerpt) * sizeof(float));
    if (bytes.failed) {
        notice("--save-bursts: out of memory");
    } else {
        sink_send(saver, &(struct parcel){.data = bytes.data, .length = bytes.length});
    }
    buffer_free(&bytes);
}

struct tap burst_saver_tap(struct sink *saver)
{
    return (struct tap){saver, .burst = add};
}
