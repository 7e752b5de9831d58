/* The judged result of checking one beacon (docs/check.md). It is a plain value that can be
 * copied, though a large one; its pointers lead only to constant strings. */
#pragma once

#include "apps/tracker/moment.h"
#include "decoder/message.h"
#include "demod/measure/measurement.h"

#include <math.h>

/* From best to worst. */
enum verdict {
    VERDICT_NOT_MEASURED, /* beyond this kind of check; it does not stop a pass */
    VERDICT_PASS,
    VERDICT_INCONCLUSIVE,
    VERDICT_FAIL,
};

/* As the JSON has them. */
extern const char *const verdict_names[];

static inline enum verdict verdict_worse(enum verdict a, enum verdict b)
{
    return a > b ? a : b;
}

/* How the error of the receiver's clock enters a value. */
enum clock_role {
    CLOCK_NONE,
    CLOCK_TIME,
    CLOCK_RATE,
    CLOCK_FINE_RATE, /* whose limits are too close for a clock that was not calibrated */
    CLOCK_STABILITY, /* the clock's own wander adds to it */
};

/* One line of the report: a number against its limits, or something about the message that holds or
 * does not. What is not known, and the open end of a limit, is NAN. */
struct reading {
    const char *key;    /* in the JSON; no two are the same */
    const char *label;  /* "Bit rate" */
    const char *clause; /* "T.001 2.2.4"; may be "" */
    double min;         /* in the unit that the key names, like the value */
    double max;
    const char *unit;       /* for people: "ms", or "" */
    double scale;           /* which takes the numbers to that unit: 1e3 */
    int decimals;           /* worth showing in it */
    enum quantity quantity; /* these two are for what each burst shows */
    enum clock_role clock;

    double value;
    double uncertainty; /* 95 %, with the receiver's clock */
    bool is_of_message; /* then it has no numbers */
    enum verdict verdict;
    char note[256]; /* what was found, or what would settle it; it may quote the user or the air */
};

/* How the beacon was received. What is not known is NAN or "". */
struct setup {
    char source[256]; /* the capture or device */
    char station_name[64];
    double rate_hz;
    double gain_db;
    double correction_ppm; /* --ppm */
    double reference_ppm;  /* how far the clock may still be off */
    bool is_calibrated;    /* false when that figure is only assumed */
    char advice[200];      /* on the gain or the distance */
};

/* What the beacon is checked for. */
enum profile {
    PROFILE_BENCH,      /* its signal and message, however it is coded */
    PROFILE_IN_SERVICE, /* and that it would raise an alert */
};

/* As --profile and the JSON have them. NULL follows the last. */
extern const char *const profile_names[];

/* About the worst of the dongles that have a plain crystal. */
#define UNCALIBRATED_PPM 100.0

struct judge_settings {
    double reference_ppm; /* how far the clock may be off after correction; NAN if not known */
    double residual_ppm;  /* a part of its error that the stream did not allow for */
    double gain_db;       /* of the tuner; NAN if not known */
    bool is_radio;
    bool must_be_self_test;
    bool may_be_far; /* from the station: it was overheard, and is not on the bench */
    enum profile profile;
    const char *station_name; /* may be NULL */
};

static inline double clock_error_fraction(const struct judge_settings *settings)
{
    return (isnan(settings->reference_ppm) ? UNCALIBRATED_PPM : settings->reference_ppm) * 1e-6;
}

enum { MAX_LABEL_CHECKS = 12, MAX_READINGS = 24 + MAX_LABEL_CHECKS };

struct inspection {
    enum verdict verdict; /* the worst of the readings */
    struct moment time;   /* of the burst shown */
    unsigned bursts;      /* that the readings come from */
    const char *limits;   /* which apply: "T.001, for an ELT(DT)" */
    char channel[8];      /* an FGB's letter in T.012, or "" */
    enum profile profile;
    enum answer expected; /* whether a label agrees with it; unknown if none was given */
    struct setup setup;

    size_t reading_count;
    struct reading readings[MAX_READINGS]; /* those of the message come last */

    /* Of the one burst that is shown. Its estimates are that burst's alone. */
    struct frame frame;
    struct message message;
    struct burst_measurement measurement;
};

/* Adds a reading with these limits, and with no value yet. */
struct reading *add_reading(struct inspection *inspection, const struct reading *limit);
struct reading *add_check(struct inspection *inspection, const char *key, const char *label,
                          const char *clause);

/* Gives a reading its verdict and its note. */
void conclude(struct reading *reading, enum verdict verdict, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Pass or fail only if the whole interval of the reading lies on one side of its limits. */
enum verdict reading_verdict(const struct reading *reading);

/* A fault in a message may be the receiver's, if the frame is doubtful. */
enum verdict verdict_of_fault(const struct frame *frame);
