/* Chooses the gain for `--gain adaptive`, from the gauge's readings (docs/gain.md). It reads no
 * clock, and counts time in readings.
 *
 * Each signal bars, for a while, the steps at which it would leave too little headroom. Only a real
 * overload lowers the gain, and every bar runs out by itself. */
#pragma once

#include "apps/sources/gain/gain_gauge.h"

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
