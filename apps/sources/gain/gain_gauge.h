/* Measures how a radio's samples use its converter, and judges the gain by that. It reads no clock.
 */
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
