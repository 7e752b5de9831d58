/* One copy of a burst, as its fit stands: its clock, its carrier, and its gain in each block
 * (docs/algorithms.md, "Timing an arrival"). */
#pragma once

#include "demod/arrival/replica.h"

/* 1.12 s: an SGB, and the reach of its copies each way. */
enum { PATH_MAX_BLOCKS = 448 };

/* Sums over a block, of the samples y without the carrier and the other copies, of the replica s,
 * and of its derivative in time d. */
struct path_sums {
    float complex match; /* y conj(s) */
    float complex lean;  /* y conj(d) */
    float complex cross; /* s conj(d) */
    float energy;        /* |s|^2 */
    float slope_energy;  /* |d|^2 */
};

/* Times count from the start of the first block. */
struct path {
    double clock_s[TREND_TERMS];
    struct chirp chirp; /* its epoch is mid-burst */
    size_t count;       /* of blocks */
    struct path_sums sums[PATH_MAX_BLOCKS];
    float complex gains[PATH_MAX_BLOCKS];

    double power;
    double noise;          /* in a sample */
    bool is_steady;        /* one gain serves for the whole burst */
    double changing_share; /* of the power, that such a gain leaves */
    double frequency_sigma_hz;
    struct trend late_s; /* the clock's latest step, with the uncertainty that remains */
};

/* Finds the carrier within these limits of the chirp, and gives it a steady gain. The FFT is at
 * least twice as long as the blocks are many. */
void path_acquire_carrier(struct path *path, struct chirp_limits limits, const struct fft *fft);

/* Refines the chirp, and lets the gain change as fast as the sums show that it does. */
void path_follow_carrier(struct path *path);

/* Takes one step towards the likeliest clock. Returns its size, in standard deviations. A step of a
 * whole cell can only be noise: the clock then stays, and its uncertainty is NAN. */
double path_follow_clock(struct path *path, enum trend_term order, double cell_s);

/* The Cramer-Rao bound on the time at mid-burst, in white noise. */
double path_bound_s(const struct path *path, double cn0_dbhz);
