/* A carrier whose frequency changes at a steady rate. */
#pragma once

#include "dsp/fft.h"

struct chirp {
    double epoch_s;      /* when its phase is zero */
    double frequency_hz; /* at the epoch */
    double drift_hz_per_s;
};

/* Evenly spaced samples. */
struct series {
    float complex *samples;
    size_t count;
    double start_s;
    double rate_hz;
};

double chirp_cycles(const struct chirp *chirp, double time_s);
double chirp_frequency_hz(const struct chirp *chirp, double time_s);

/* The product of the two, but for a constant phase, with the epoch of `b`. */
struct chirp chirp_product(const struct chirp *a, const struct chirp *b);

/* Mixes the chirp down to zero frequency. `output` may be the input's own samples. */
void chirp_remove(const struct chirp *chirp, struct series input, float complex *output);

/* The inverse, in place. */
void chirp_apply(const struct chirp *chirp, struct series series);

struct chirp_limits {
    double epoch_s;
    double frequency_hz; /* either way, at the epoch */
    double drift_hz_per_s;
};

/* The chirp within the limits that holds the most of the input. The FFT is at least twice as long
 * as the input, and both of its buffers are overwritten. `sum` receives the input's sum once that
 * chirp is removed. */
struct chirp chirp_search(const struct series *input, const struct chirp_limits *limits,
                          const struct fft *fft, float complex *sum);
