/* Sends bursts through one or more satellites, and holds the time and frequency of each copy
 * against the truth, against their bounds and against the copy's own uncertainties. */
#pragma once

#include "tests/demod/reception.h"

struct arrival_trial {
    uint64_t seed;
    unsigned bursts;
    enum synth_kind kind;
    unsigned copies;  /* they lie anywhere within 25 ms and 6 kHz */
    double cn0_dbhz;  /* of each copy, or the least */
    double spread_db; /* from there up */
    double rise_s;    /* 0 for any within T.001 */
    int channel;      /* of synth/channel_kinds.h */
    enum effort effort;
};

/* Root mean squares. Start it as `{0}`. */
struct scatter {
    unsigned count;
    double sum;
    double squares;
    double bound_squares; /* of each error over its Cramer-Rao bound */
    double sigma_squares; /* and over the uncertainty that it claimed */
};

struct arrival_result {
    unsigned sent; /* copies, of the bursts that gave a frame */
    unsigned listed;
    unsigned false_copies;
    /* Of a lone copy, or else of each other copy from the first. Times are at mid-burst. */
    struct scatter time_s;
    struct scatter frequency_hz;
    struct scatter start_s; /* of the frame */
    double cpu_s;
};

struct arrival_result arrival_trial_run(const struct arrival_trial *trial);

double scatter_mean(const struct scatter *scatter);
double scatter_rms(const struct scatter *scatter);
double scatter_over_bound(const struct scatter *scatter);
double scatter_over_sigma(const struct scatter *scatter);
