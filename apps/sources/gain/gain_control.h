/* Chooses the gain for `--gain adaptive`, from the gauge's readings (docs/gain.md). It reads no
 * clock, and counts time in readings.
 *
 * Each signal bars, for a while, the steps at which it would leave too little headroom. Only a real
 * overload lowers the gain, and every bar runs out by itself. */
#pragma once

#include "apps/sources/radio/radio.h"
#include "apps/tracker/radio_health.h"

#define GAIN_READING_S 0.1

/* Noise that is 15 dB over the rounding of an ideal converter loses 0.14 dB to it, and about 0.6 dB
 * to one that is 6 dB worse. The aim is 2.3 steps of the converter in each of I and Q. */
#define LEAST_MARGIN_DB 15.0
#define AIMED_MARGIN_DB 18.0

/* Left above a signal that overloaded. Shadows change a moving station's bursts by about 7 dB. */
#define HEADROOM_DB 9.0
/* A tuner compresses too, so a deep overload is not known well enough for a longer step. */
#define LONGEST_CUT_DB 20.0

struct gain_reading {
    double clipped_share;
    /* Of I and Q, but for rare impulses. From 0 up it is an overload, whose depth is worked out
     * from how much clipped. */
    double peak_dbfs;
    double power_dbfs;
    double band_dbfs; /* the part of it in the watched 100 kHz */
    double margin_db; /* of the noise floor over the converter's rounding */
};

struct gain_gauge;

/* NULL when out of memory. */
struct gain_gauge *gain_gauge_create(const struct radio_info *radio, double watched_hz);
void gain_gauge_destroy(struct gain_gauge *gauge);

/* Forgets the samples of an unfinished reading. */
void gain_gauge_reset(struct gain_gauge *gauge);

/* True when these samples have finished a reading. They may not last longer than one. */
bool gain_gauge_take(struct gain_gauge *gauge, const void *samples, size_t count,
                     struct gain_reading *reading);

/* The latest 5 s of readings at one gain, newest first. Starts as all zeros. */
enum { GAIN_HISTORY_READINGS = 50 };
struct gain_history {
    size_t count;
    struct gain_reading readings[GAIN_HISTORY_READINGS];
};

void gain_history_add(struct gain_history *history, const struct gain_reading *reading);

/* The median of the readings that did not overload; NAN if they are too few. */
double gain_history_margin_db(const struct gain_history *history);

/* Fills in the verdict and the advice for the gain in `status`. */
void gain_history_judge(const struct gain_history *history, const struct gain_steps *steps,
                        struct gain_status *status);

struct gain_control {
    struct gain_steps steps;
    size_t start;
    size_t home;        /* the step that the noise calls for */
    size_t step;        /* in use */
    const char *reason; /* for the last step, for people */
    struct gain_history history;

    double now_s;
    double barred_until_s[MAX_GAIN_STEPS];
    bool is_overloaded;
    double patience; /* multiplies the time that a bar lasts */
    double fell_s;
    double rose_s;
    double frame_s;         /* the last at this gain; the caller sets it to `now_s` at each */
    double waiting_since_s; /* for a quiet moment; NAN when no step is wanted */
    double ample_since_s;   /* NAN unless the noise is far over the converter's */

    double margin_before_db; /* NAN unless the last step is still to be checked */
    unsigned idle_steps;     /* in a row, that changed nothing */
    double inert_until_s;
};

/* It can be updated only if there are steps. */
void gain_control_start(struct gain_control *control, const struct gain_steps *steps,
                        double gain_db);

/* Takes a reading at the gain in use. `is_fresh` is false if its samples had waited so long that
 * the air may have changed. True when `step` has changed: no readings may then come until it holds.
 */
bool gain_control_update(struct gain_control *control, const struct gain_reading *reading,
                         bool is_fresh);

/* Whether the gain is below what the noise calls for, because of a strong signal. */
bool gain_control_is_lowered(const struct gain_control *control);

/* Whether it has found that the gain changes nothing, and is leaving it alone. */
bool gain_control_is_inert(const struct gain_control *control);
