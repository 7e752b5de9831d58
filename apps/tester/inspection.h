/* The judged result of checking one beacon (docs/check.md). It is a plain value that can be
 * copied, though a large one; its pointers lead only to constant strings. */
#pragma once

#include "demod/measure/measurement.h"

/* From best to worst. */
enum verdict {
    VERDICT_NOT_MEASURED, /* beyond this kind of check; it does not stop a pass */
    VERDICT_PASS,
    VERDICT_INCONCLUSIVE,
    VERDICT_FAIL,
};

/* As the JSON has it. */
static inline const char *verdict_name(enum verdict verdict)
{
    static const char *const names[] = {"not_measured", "pass", "inconclusive", "fail"};
    return names[verdict];
}

static inline enum verdict verdict_worse(enum verdict a, enum verdict b)
{
    return a > b ? a : b;
}

/* A number against its limits. What is not known, and the open end of a limit, is NAN. */
struct reading {
    const char *key;    /* in the JSON's `measurements` */
    const char *label;  /* "Bit rate" */
    const char *clause; /* "T.001 2.2.4" */
    double value;       /* these four are in the unit that the key names */
    double uncertainty; /* 95 %, with the receiver's clock */
    double min;
    double max;
    const char *unit; /* for people: "ms", or "" */
    double scale;     /* which takes the four to that unit: 1e3 */
    int decimals;     /* worth showing in it */
    enum verdict verdict;
    char note[160]; /* what would settle it, why it was not measured, or a remark; may be "" */
};

/* Something about the message that holds or does not. */
struct message_check {
    const char *key;    /* in the JSON's `checks`; no two are the same */
    const char *label;  /* "Error correction" */
    const char *clause; /* may be "" */
    enum verdict verdict;
    char text[256]; /* what was found; it may quote the user or the air */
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

enum { MAX_READINGS = 28, MAX_LABEL_CHECKS = 12, MAX_MESSAGE_CHECKS = 5 + MAX_LABEL_CHECKS };

struct inspection {
    enum verdict verdict; /* the worst of the readings and checks */
    double utc_s;         /* of the burst shown; NAN when unknown */
    unsigned bursts;      /* that the readings come from */
    const char *limits;   /* which apply: "T.001, for an ELT(DT)" */
    char channel[8];      /* an FGB's letter in T.012, or "" */
    enum profile profile;
    enum answer expected; /* whether a label agrees with it; unknown if none was given */
    struct setup setup;

    size_t reading_count;
    struct reading readings[MAX_READINGS];
    size_t check_count;
    struct message_check checks[MAX_MESSAGE_CHECKS];

    /* Of the one burst that is shown. Its estimates are that burst's alone. */
    struct frame frame;
    struct message message;
    struct burst_measurement measurement;
};
