/* Whatever only watches the samples and what the receiver finds in them. Every call comes from the
 * station's thread, and must copy what it needs. A member may be NULL. */
#pragma once

#include "apps/sources/source.h"
#include "apps/station/sample_history.h"
#include "apps/station/settings.h"
#include "demod/measure/estimates.h"

/* Samples come in steps so short that a tap can still have a burst's at hand when its frame comes.
 */
#define TAP_STEP_S 0.1
/* What a measurement needs before a burst, an SGB, the latest that the receiver reports one, and
 * two steps. */
#define HISTORY_S (MEASURE_LEAD_S + 1.0 + 1.5 + 2 * TAP_STEP_S)

/* How far the station has come. It lasts as long as the station does. */
struct intake {
    const struct station_settings *settings;
    struct stream stream;
    struct receiver_config receiver; /* with the effort that is in use now */
    bool hears_sgb;
    uint64_t position;    /* of the next sample in the stream, with its gaps */
    double tuned_since_s; /* the offset in the stream at which the receiver began */
    struct moment now;
    struct gain_status gain;
    struct sample_history history; /* up to HISTORY_S of it */
    double unfed_s;                /* since samples last came; 0 if the latest read brought some */
    bool has_ended;                /* nothing more will come */

    /* Of all streams. */
    double input_s;
    struct receiver_stats stats;
    uint64_t lost_samples;
    uint64_t fits[FIT_COUNT]; /* of the frames */
};

/* False for good in a view of logs. */
static inline bool intake_has_had_source(const struct intake *intake)
{
    return intake->stream.name != NULL;
}

struct tapped_burst {
    const struct frame *frame; /* as the receiver gave it, with the receiver's own offset */
    const struct excerpt *excerpt;
    struct moment time;
    const struct record *record; /* NULL if it gave no message, and has only its measurements */
};

struct tap {
    void *context;

    /* A receiver has been started, for a new stream or a new centre. False when out of memory. */
    bool (*begin)(void *context, const struct intake *intake);

    /* A step at most, just before the receiver has them. */
    void (*samples)(void *context, const struct intake *intake, const void *samples, size_t count);

    /* Samples were lost here, and the history is about to be forgotten. If `is_unmeasured`,
     * reported offsets do not show how many. */
    void (*gap)(void *context, bool is_unmeasured);

    void (*burst)(void *context, const struct intake *intake, const struct tapped_burst *burst);

    /* Ten in a second of input. These two have reported offsets. */
    void (*spectrum)(void *context, const struct spectrum *spectrum);
    void (*candidate)(void *context, const struct intake *intake,
                      const struct candidate *candidate);

    /* After the receiver has had some samples, and several times a second while none come. Once
     * `has_ended`, there may never have been a stream. */
    void (*tick)(void *context, const struct intake *intake);

    /* The receiver has reported its last burst. */
    void (*end)(void *context);

    /* True if the station should read no more. */
    bool (*has_had_enough)(void *context);

    size_t history_bytes; /* the most that the history may take for its sake */
};
