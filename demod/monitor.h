/* Measures the noise floor and draws the waterfall. Reception does not depend on it. */
#pragma once

#include "demod/band.h"
#include "demod/receiver_config.h"

struct monitor {
    const struct band *band;
    const struct ring *input;
    const struct receiver_config *config;

    int64_t next;
    double noise_density; /* in full scale power per hertz; 0 until measured */
};

/* Catches up with the input. */
void monitor_execute(struct monitor *monitor);

/* The median density of a periodogram between two frequencies, as far as the input reaches. */
double band_median_density(const struct band *band, const float power[PERIODOGRAM_BINS],
                           double low_hz, double high_hz);

/* The periodogram's bin for a frequency, or for the nearest one that the input holds. */
size_t band_bin(const struct band *band, double frequency_hz);
