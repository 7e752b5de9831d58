#include "apps/tester/examiner.h"

#include "util/worker.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

/* An FGB whose second field was not read may still have sent it. */
#define LEAST_BURST_S 0.53

enum { MAX_SITTINGS = 8 };

/* The examination of one burst. */
struct sitting {
    struct job job;
    atomic_bool is_measured;
    struct measured_burst burst;
    double center_hz;
    enum sample_format format;
    double start_s; /* in the receiver's input */
    struct sample_cutting cutting;
};

struct examiner {
    struct examiner_config config;
    unsigned stretch;
    const struct sample_history *history;
    struct worker *worker;

    /* A burst is noted, cut, and delivered once it is measured. Each count is at most the one
     * before. */
    struct sitting sittings[MAX_SITTINGS];
    uint64_t noted;
    uint64_t cut;
    uint64_t delivered;
};

static const struct sample_history no_samples;

static void measure_nothing(const struct frame *frame, struct burst_measurement *measurement)
{
    *measurement = (struct burst_measurement){
        .cn0_dbhz = frame->cn0_dbhz, .peak_dbfs = NAN, .clipped_fraction = NAN};
    for (size_t i = 0; i < QUANTITY_COUNT; i++) {
        measurement->estimates[i] =
            (struct estimate){.value = NAN, .uncertainty = NAN, .hindrance = HINDRANCE_CUT_SHORT};
    }
}

static void measure(struct job *job)
{
    struct sitting *sitting = (struct sitting *)job;
    struct measured_burst *burst = &sitting->burst;
    float complex *samples =
        sitting->cutting.count > 0 ? malloc(sitting->cutting.count * sizeof *samples) : NULL;
    if (samples != NULL) {
        samples_to_complex(sitting->format, sitting->cutting.bytes, sitting->cutting.count,
                           samples);
    }
    free(sitting->cutting.bytes);
    const struct burst_samples input = {
        .samples = samples,
        .count = sitting->cutting.count,
        .rate_hz = burst->rate_hz,
        .center_hz = sitting->center_hz,
        .offset_s = (double)sitting->cutting.first / burst->rate_hz +
                    (burst->frame.offset_s - sitting->start_s),
        .clip_level = sitting->format == SAMPLE_CF32 ? INFINITY : 1};
    if (samples == NULL || !measure_burst(&burst->frame, &input, &burst->measurement)) {
        measure_nothing(&burst->frame, &burst->measurement);
    }
    free(samples);
    atomic_store(&sitting->is_measured, true);
}

struct examiner *examiner_create(const struct examiner_config *config)
{
    struct examiner *examiner = calloc(1, sizeof *examiner);
    if (examiner == NULL || (examiner->worker = worker_create(NULL, NULL)) == NULL) {
        free(examiner);
        return NULL;
    }
    examiner->config = *config;
    examiner->history = &no_samples;
    return examiner;
}

void examiner_destroy(struct examiner *examiner)
{
    if (examiner != NULL) {
        worker_destroy(examiner->worker, INFINITY);
        free(examiner);
    }
}

static uint64_t position_in(const struct sitting *sitting, double after_start_s)
{
    return (uint64_t)(fmax(sitting->start_s + after_start_s, 0) * sitting->burst.rate_hz);
}

static void cut_bursts(struct examiner *examiner, bool even_without_tail)
{
    while (examiner->cut < examiner->noted) {
        struct sitting *sitting = &examiner->sittings[examiner->cut % MAX_SITTINGS];
        const uint64_t end = position_in(
            sitting, fmax(sitting->burst.frame.duration_s, LEAST_BURST_S) + MEASURE_TAIL_S);
        if (end > examiner->history->end && !even_without_tail) {
            return;
        }
        sitting->cutting =
            sample_history_cut(examiner->history, position_in(sitting, -MEASURE_LEAD_S), end);
        sitting->job.run = measure;
        worker_submit(examiner->worker, &sitting->job);
        examiner->cut++;
    }
}

static void deliver_measured(struct examiner *examiner)
{
    for (; examiner->delivered < examiner->cut; examiner->delivered++) {
        struct sitting *sitting = &examiner->sittings[examiner->delivered % MAX_SITTINGS];
        if (!atomic_exchange(&sitting->is_measured, false)) {
            return;
        }
        examiner->config.on_burst(examiner->config.context, &sitting->burst);
    }
}

static bool begin(void *context, const struct intake *intake)
{
    struct examiner *examiner = context;
    const struct stream *stream = &intake->stream;
    const bool is_iq = stream->audio_channels == 0;
    const bool holds_burst = intake->history.capacity >= (size_t)(HISTORY_S * stream->rate_hz);
    examiner->stretch++;
    examiner->history = is_iq && holds_burst ? &intake->history : &no_samples;
    if (is_iq && !holds_burst) {
        notice("measuring a burst at %g kS/s takes too much memory, so only its message is checked",
               stream->rate_hz / 1e3);
    }
    return true;
}

/* A loss that was not measured may lie among the samples at hand, so those cannot be trusted. */
static void skip(void *context, bool is_unmeasured)
{
    struct examiner *examiner = context;
    if (is_unmeasured) {
        examiner->stretch++;
    } else {
        cut_bursts(examiner, true);
    }
}

static void note(void *context, const struct intake *intake, const struct tapped_burst *tapped)
{
    struct examiner *examiner = context;
    const struct stream *stream = &intake->stream;
    const struct record *record = tapped->record;
    /* A burst of sound would be measured as if it were the IQ that the stream declares. */
    if (record == NULL || record->frame->relayed ||
        (tapped->excerpt->audio && stream->audio_channels == 0) ||
        (examiner->config.self_tests_only && record->frame->mode != MODE_SELF_TEST)) {
        return;
    }
    if (examiner->noted - examiner->delivered == MAX_SITTINGS) {
        if (stream->is_live) {
            notice("a burst was not checked, since %d others are still being measured",
                   MAX_SITTINGS);
            return;
        }
        cut_bursts(examiner, examiner->cut == examiner->delivered);
        worker_drain(examiner->worker, INFINITY);
        deliver_measured(examiner);
    }
    struct sitting *sitting = &examiner->sittings[examiner->noted++ % MAX_SITTINGS];
    sitting->center_hz = intake->receiver.center_hz;
    sitting->format = stream->format;
    sitting->start_s = tapped->frame->offset_s;
    struct measured_burst *burst = &sitting->burst;
    burst->frame = *record->frame;
    burst->frame.frequency_hz = tapped->frame->frequency_hz; /* nominal or not */
    burst->is_tuned = !isnan(record->frame->frequency_hz);
    burst->message = *record->message;
    burst->time = record->time;
    burst->station = record->station;
    snprintf(burst->source, sizeof burst->source, "%s", record->source);
    burst->rate_hz = stream->rate_hz;
    burst->ppm = stream->ppm;
    burst->is_audio = stream->audio_channels > 0;
    burst->stretch = examiner->stretch;
}

static void tick(void *context, const struct intake *intake)
{
    (void)intake;
    struct examiner *examiner = context;
    cut_bursts(examiner, examiner->history == &no_samples);
    deliver_measured(examiner);
}

static void end(void *context)
{
    struct examiner *examiner = context;
    cut_bursts(examiner, true);
    worker_drain(examiner->worker, INFINITY);
    deliver_measured(examiner);
}

struct tap examiner_tap(struct examiner *examiner)
{
    return (struct tap){examiner,
                        begin,
                        .gap = skip,
                        .burst = note,
                        .tick = tick,
                        .end = end,
                        .history_bytes = examiner->config.history_bytes};
}
