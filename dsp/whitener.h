/* Prepares a stretch of a stream for a wideband correlator. Each frequency and each moment is
 * weighted by the inverse of its power, which is the best that can be done against carriers,
 * narrow signals and crashes of noise. Nothing is remembered from one stretch to the next. */
#pragma once

#include "dsp/mend.h"

#include <stdbool.h>

enum { WHITENER_BINS = 1024 };

struct whitener_config {
    double rate_hz;
    size_t max_count;
    double low_hz; /* the part of the spectrum that tells the noise level */
    double high_hz;
    double (*response)(double offset_hz); /* of the filter that the output passes */
    bool weighs_moments;                  /* otherwise only frequencies are weighted */
};

struct whitener *whitener_create(struct arena *arena, const struct whitener_config *config);

/* Takes in a stretch. Returns false if it is silent. */
bool whitener_load(struct whitener *whitener, const struct mend *mend, const struct ring *ring,
                   int64_t first, size_t count);

/* Writes the stretch at half its rate, filtered around a frequency near `frequency_hz`, which
 * becomes zero. Returns that frequency. The scale and the phase are arbitrary. Several threads may
 * call it at once. */
double whitener_extract(const struct whitener *whitener, double frequency_hz,
                        float complex *output);
