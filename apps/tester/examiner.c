#include "apps/tester/examiner.h"

#include "apps/station/sample_history.h"
#include "util/thread.h"

#include <stdio.h>
#include <stdlib.h>

/* The lead, an SGB, the latest that the receiver reports one, and a step or two. */
#define HISTORY_S (MEASURE_LEAD_S + 1.0 + 1.5 + 2 * TAP_STEP_S)
/* An FGB whose second field was not read may still have sent it. */
#define LEAST_BURST_S 0.53

enum { MAX_JOBS = 8 };

struct job {
    struct measured_burst burst;
    double center_hz;
    enum sample_format format;
    double start_s; /* in the receiver's input */
    struct sample_cutting cutting;
};

struct examiner {
    struct examiner_config config;
    unsigned stretch;
    struct sample_history history;

    /* A job is noted, cut, measured and delivered, in turn. Each count is at most the one before.
     */
    struct job jobs[MAX_JOBS];
    uint64_t noted;
    uint64_t delivered;

    pthread_t thread;
    pthread_mutex_t mutex; /* for what follows */
    pthread_cond_t changed;
    uint64_t cut;
    uint64_t measured;
    bool stopping;
};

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
    struct measured_burst *burst = &job->burst;
    float complex *samples =
        job->cutting.count > 0 ? malloc(job->cutting.count * sizeof *samples) : NULL;
    if (samples != NULL) {
        samples_to_complex(job->format, job->cutting.bytes, job->cutting.count, samples);
    }
    free(job->cutting.bytes);
    job->cutting.bytes = NULL;
    const struct burst_samples input = {.samples = samples,
                                        .count = job->cutting.count,
                                        .rate_hz = burst->rate_hz,
                                        .center_hz = job->center_hz,
                                        .offset_s = (double)job->cutting.first / burst->rate_hz +
                                                    (burst->frame.offset_s - job->start_s),
                                        .clip_level = job->format == SAMPLE_CF32 ? INFINITY : 1};
    if (samples == NULL || !measure_burst(&burst->frame, &input, &burst->measurement)) {
        measure_nothing(&burst->frame, &burst->measurement);
    }
    free(samples);
}

static void *work(void *context)
{
    struct examiner *examiner = context;
    pthread_mutex_lock(&examiner->mutex);
    while (!examiner->stopping) {
        if (examiner->measured == examiner->cut) {
            pthread_cond_wait(&examiner->changed, &examiner->mutex);
            continue;
        }
        struct job *job = &examiner->jobs[examiner->measured % MAX_JOBS];
        pthread_mutex_unlock(&examiner->mutex);
        measure(job);
        pthread_mutex_lock(&examiner->mutex);
        examiner->measured++;
        pthread_cond_broadcast(&examiner->changed);
    }
    pthread_mutex_unlock(&examiner->mutex);
    return NULL;
}

struct examiner *examiner_create(const struct examiner_config *config)
{
    struct examiner *examiner = calloc(1, sizeof *examiner);
    if (examiner == NULL) {
        return NULL;
    }
    examiner->config = *config;
    pthread_mutex_init(&examiner->mutex, NULL);
    condition_init(&examiner->changed);
    if (!thread_start(&examiner->thread, work, examiner)) {
        free(examiner);
        return NULL;
    }
    return examiner;
}

void examiner_destroy(struct examiner *examiner)
{
    if (examiner == NULL) {
        return;
    }
    pthread_mutex_lock(&examiner->mutex);
    examiner->stopping = true;
    pthread_cond_broadcast(&examiner->changed);
    pthread_mutex_unlock(&examiner->mutex);
    pthread_join(examiner->thread, NULL);
    for (size_t i = 0; i < MAX_JOBS; i++) {
        free(examiner->jobs[i].cutting.bytes);
    }
    pthread_cond_destroy(&examiner->changed);
    pthread_mutex_destroy(&examiner->mutex);
    free(examiner);
}

static uint64_t position_in(const struct job *job, double after_start_s)
{
    return (uint64_t)(fmax(job->start_s + after_start_s, 0) * job->burst.rate_hz);
}

static void cut_bursts(struct examiner *examiner, bool even_without_tail)
{
    while (examiner->cut < examiner->noted) {
        struct job *job = &examiner->jobs[examiner->cut % MAX_JOBS];
        const uint64_t end =
            position_in(job, fmax(job->burst.frame.duration_s, LEAST_BURST_S) + MEASURE_TAIL_S);
        if (end > examiner->history.end && !even_without_tail) {
            return;
        }
        job->cutting =
            sample_history_cut(&examiner->history, position_in(job, -MEASURE_LEAD_S), end);
        pthread_mutex_lock(&examiner->mutex);
        examiner->cut++;
        pthread_cond_broadcast(&examiner->changed);
        pthread_mutex_unlock(&examiner->mutex);
    }
}

/* Waits until `least` jobs in all have been measured. */
static void deliver(struct examiner *examiner, uint64_t least)
{
    pthread_mutex_lock(&examiner->mutex);
    while (examiner->measured < least) {
        pthread_cond_wait(&examiner->changed, &examiner->mutex);
    }
    const uint64_t measured = examiner->measured;
    pthread_mutex_unlock(&examiner->mutex);
    for (; examiner->delivered < measured; examiner->delivered++) {
        examiner->config.on_burst(examiner->config.context,
                                  &examiner->jobs[examiner->delivered % MAX_JOBS].burst);
    }
}

static bool begin(void *context, const struct intake *intake)
{
    struct examiner *examiner = context;
    const struct stream *stream = &intake->stream;
    const double bytes = HISTORY_S * stream->rate_hz * (double)stream_sample_bytes(stream);
    examiner->stretch++;
    if (stream->audio_channels == 0 &&
        (bytes > (double)examiner->config.history_bytes ||
         !sample_history_begin(&examiner->history, stream, HISTORY_S))) {
        notice("measuring a burst at %g kS/s takes too much memory, so only its message is checked",
               stream->rate_hz / 1e3);
    }
    return true;
}

static void take(void *context, const struct intake *intake, const void *samples, size_t count)
{
    (void)intake;
    sample_history_take(&((struct examiner *)context)->history, samples, count);
}

/* A loss that was not measured may lie among the samples at hand, so those cannot be trusted. */
static void skip(void *context, uint64_t count, bool is_unmeasured)
{
    struct examiner *examiner = context;
    if (is_unmeasured) {
        examiner->stretch++;
    } else {
        cut_bursts(examiner, true);
    }
    sample_history_skip(&examiner->history, count);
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
    if (examiner->noted - examiner->delivered == MAX_JOBS) {
        if (stream->is_live) {
            notice("a burst was not checked, since %d others are still being measured", MAX_JOBS);
            return;
        }
        cut_bursts(examiner, examiner->cut == examiner->delivered);
        deliver(examiner, examiner->delivered + 1);
    }
    struct job *job = &examiner->jobs[examiner->noted++ % MAX_JOBS];
    job->center_hz = intake->receiver.center_hz;
    job->format = stream->format;
    job->start_s = tapped->frame->offset_s;
    struct measured_burst *burst = &job->burst;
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
    cut_bursts(examiner, examiner->history.bytes == NULL);
    if (examiner->delivered < examiner->cut) {
        deliver(examiner, 0);
    }
}

static void end(void *context)
{
    struct examiner *examiner = context;
    cut_bursts(examiner, true);
    deliver(examiner, examiner->noted);
    sample_history_free(&examiner->history);
}

struct tap examiner_tap(struct examiner *examiner)
{
    return (struct tap){examiner, begin, take, skip, note, .tick = tick, .end = end};
}
