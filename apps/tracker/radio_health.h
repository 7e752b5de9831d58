/* What a status says of the radio: whether it hears at all, and whether its gain suits. */
#pragma once

#include "util/buffer.h"

#include <math.h>

/* Why samples that keep coming can hold no beacon. */
/* How long samples must be dead: twice the longest burst, which may clip from end to end. */
#define LEAST_DEAF_S 2.0

enum deafness {
    DEAFNESS_NONE,
    DEAFNESS_CONSTANT,
    DEAFNESS_STUCK_RAIL,
    DEAFNESS_REPEATING,
    DEAFNESS_CLIPPED,
    DEAFNESS_SILENT, /* audio */
    DEAFNESS_COUNT,
};

enum gain_mode { GAIN_UNKNOWN, GAIN_FIXED, GAIN_AUTO, GAIN_ADAPTIVE, GAIN_MODE_COUNT };

enum gain_verdict {
    GAIN_UNJUDGED,
    GAIN_GOOD,
    GAIN_LOW,
    GAIN_HIGH,
    GAIN_LOWERED, /* by the adaptive control, while a strong signal lasts */
    GAIN_VERDICT_COUNT,
};

struct gain_status {
    enum gain_mode mode;
    double db; /* NAN when unknown, automatic or changing */
    enum gain_verdict verdict;
    double advised_db; /* NAN unless another of the radio's gains would do better */
};
#define GAIN_STATUS_UNKNOWN ((struct gain_status){.db = NAN, .advised_db = NAN})

/* As the JSON has them. The first of each is NULL. */
extern const char *const deafness_keys[DEAFNESS_COUNT];
extern const char *const gain_mode_keys[GAIN_MODE_COUNT];
extern const char *const gain_verdict_keys[GAIN_VERDICT_COUNT];

/* The cause and its remedy, for people. NULL for none. */
extern const char *const deafness_phrases[DEAFNESS_COUNT];

/* What is wrong with the gain and what to do, for people. Writes nothing if all is well. */
void gain_advice(struct buffer *text, const struct gain_status *gain);
