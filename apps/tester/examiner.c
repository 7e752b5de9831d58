#include "apps/tester/examiner.h"

#include "apps/tester/sample_history.h"
#include "util/thread.h"

#include <stdio.h>
#include <stdlib.h>

#define STEP_S 0.1
/* The lead, an SGB, the latest that the receiver reports one, and a step or two. */
#define HISTORY_S (MEASURE_LEAD_S + 1.0 + 1.5 + 2 * STEP_S)
/* An FGB whose second field was not read may still have sent it. */
#define LEAST_BURST_S 0.53

enum { MAX_JOBS = 8 };

struct job {
    struct measured_burst burst;
    double center_hz;
    struct sample_cutting cutting;
};

struct examiner {
    struct examiner_config config;
    struct receiver_config stream;
    double ppm;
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
    float complex *samples = job->cutting.count > 0 ? sample_cutting_floats(&job->cutting) : NULL;
    free(job->cutting.bytes);
    job->cutting.bytes = NULL;
    const struct burst_samples input = {.samples = samples,
                                        .count = job->cutting.count,
                                        .rate_hz = burst->rate_hz,
                                        .center_hz = job->center_hz,
                                        .offset_s = (double)job->cutting.first / burst->rate_hz,
                                        .clip_level = sample_clip_level(job->cutting.format)};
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
    free(examiner->history.bytes);
    free(examiner);
}

static uint64_t position_at(const struct examiner *examiner, double offset_s)
{
    return (uint64_t)(fmax(offset_s, 0) * examiner->stream.rate_hz);
}

static void cut_bursts(struct examiner *examiner, bool even_without_tail)
{
    while (examiner->cut < examiner->noted) {
        struct job *job = &examiner->jobs[examiner->cut % MAX_JOBS];
        const struct frame *frame = &job->burst.frame;
        const uint64_t end = position_at(
            examiner, frame->offset_s + fmax(frame->duration_s, LEAST_BURST_S) + MEASURE_TAIL_S);
        if (end > examiner->history.end && !even_without_tail) {
            return;
        }
        job->cutting = sample_history_cut(
            &examiner->history, position_at(examiner, frame->offset_s - MEASURE_LEAD_S), end);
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

void examiner_begin(struct examiner *examiner, const struct receiver_config *receiver, double ppm,
                    uint64_t position)
{
    if (examiner == NULL) {
        return;
    }
    examiner->stream = *receiver;
    examiner->ppm = ppm;
    examiner->stretch++;
    free(examiner->history.bytes);
    examiner->history = (struct sample_history){.format = receiver->format,
                                                .capacity = (size_t)(HISTORY_S * receiver->rate_hz),
                                                .unbroken_from = position,
                                                .end = position};
    if (receiver->audio_channels > 0) {
        return;
    }
    const size_t bytes = examiner->history.capacity * sample_format_bytes(receiver->format);
    examiner->history.bytes = bytes <= examiner->config.history_bytes ? malloc(bytes) : NULL;
    if (examiner->history.bytes == NULL) {
        notice("measuring a burst at %g kS/s takes too much memory, so only its message is checked",
               receiver->rate_hz / 1e3);
    }
}

void examiner_feed(struct examiner *examiner, struct receiver *receiver, const void *samples,
                   size_t count)
{
    if (examiner == NULL || examiner->history.bytes == NULL) {
        receiver_execute(receiver, samples, count);
        return;
    }
    const size_t step = (size_t)(STEP_S * examiner->stream.rate_hz);
    for (size_t done = 0; done < count; done += step) {
        const char *part =
            (const char *)samples + done * sample_format_bytes(examiner->stream.format);
        const size_t length = count - done < step ? count - done : step;
        sample_history_take(&examiner->history, part, length);
        receiver_execute(receiver, part, length);
        cut_bursts(examiner, false);
    }
}

void examiner_skip(struct examiner *examiner, uint64_t count)
{
    if (examiner != NULL) {
        cut_bursts(examiner, true);
        sample_history_skip(&examiner->history, count);
    }
}

void examiner_break(struct examiner *examiner)
{
    if (examiner != NULL) {
        examiner->stretch++;
        sample_history_skip(&examiner->history, 0);
    }
}

void examiner_note(struct examiner *examiner, const struct record *record, double frequency_hz)
{
    if (examiner == NULL ||
        (examiner->config.self_tests_only && record->frame->mode != MODE_SELF_TEST)) {
        return;
    }
    if (examiner->noted - examiner->delivered == MAX_JOBS) {
        if (examiner->config.never_waits) {
            notice("a burst was not checked, since %d others are still being measured", MAX_JOBS);
            return;
        }
        cut_bursts(examiner, examiner->cut == examiner->delivered);
        deliver(examiner, examiner->delivered + 1);
    }
    struct job *job = &examiner->jobs[examiner->noted++ % MAX_JOBS];
    job->center_hz = examiner->stream.center_hz;
    struct measured_burst *burst = &job->burst;
    burst->frame = *record->frame;
    burst->frame.frequency_hz = frequency_hz;
    burst->is_tuned = !isnan(record->frame->frequency_hz);
    frame_message(record->frame, &burst->message);
    burst->utc_s = record->utc_s;
    burst->station = record->station;
    snprintf(burst->source, sizeof burst->source, "%s", record->source);
    burst->rate_hz = examiner->stream.rate_hz;
    burst->ppm = examiner->ppm;
    burst->is_audio = examiner->stream.audio_channels > 0;
    burst->stretch = examiner->stretch;
    cut_bursts(examiner, examiner->history.bytes == NULL);
}

void examiner_poll(struct examiner *examiner)
{
    if (examiner != NULL && examiner->delivered < examiner->cut) {
        deliver(examiner, 0);
    }
}

void examiner_drain(struct examiner *examiner)
{
    if (examiner != NULL) {
        cut_bursts(examiner, true);
        deliver(examiner, examiner->noted);
    }
}
