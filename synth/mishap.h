/* What goes wrong in the radio that records a scene. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

enum synth_mishap_kind {
    SYNTH_LOST,    /* the recording goes on `length_s` later on the air */
    SYNTH_DOUBLED, /* it goes back by that much */
    SYNTH_ZEROED,
    SYNTH_GAIN,  /* everything changes by `change_db` */
    SYNTH_CRASH, /* only the noise does */
};

#define SYNTH_LONGEST_DOUBLING_S 0.25

/* Times are those of the recording, which a loss puts behind those of the air. */
struct synth_mishap {
    enum synth_mishap_kind kind;
    double at_s;
    double length_s; /* may be INFINITY for a change of level */
    double every_s;  /* 0 for once */
    double change_db;
    double recovery_s; /* the level then returns along a straight line in decibels */
};

struct synth_mishaps {
    const struct synth_mishap *list;
    size_t count;
};

/* Recorded samples that follow each other on the air too. */
struct synth_stretch {
    int64_t on_air; /* the index there of the first one */
    int64_t count;  /* until the next break */
};

struct synth_stretch synth_stretch_from(struct synth_mishaps mishaps, double rate_hz,
                                        int64_t recorded);

/* Applies the mishaps of one kind that change the level, to samples from the index `recorded`. */
void synth_mishaps_scale(struct synth_mishaps mishaps, enum synth_mishap_kind kind, double rate_hz,
                         int64_t recorded, float complex *samples, size_t count);
