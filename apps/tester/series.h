/* What the bursts of one beacon add up to, in a fixed amount of memory. Start from all zeros. */
#pragma once

#include "apps/tester/examiner.h"

/* Estimates, each weighted by the inverse square of its uncertainty. */
struct average {
    double weight;
    double values;
    double uncertainties;
    struct estimate best;
};

struct tally_of_quantity {
    struct average two_sided;
    struct average upper_bounds;
    /* The bursts that are most surely low, and high. They are set once `two_sided` has weight. */
    struct estimate lowest;
    struct estimate highest;
};

/* One burst in normal mode. */
struct beat {
    unsigned stretch;
    double offset_s;
    struct estimate frequency;
    enum answer has_designator; /* an FGB ELT(DT)'s operator, in place of its fine position */
    enum activation activation;
};

/* Over an hour of an FGB. */
enum { SERIES_BEATS = 128 };

struct series {
    unsigned bursts;
    unsigned self_tests;         /* among them */
    struct measured_burst shown; /* the one to plot, and whose message is checked */
    struct tally_of_quantity tallies[QUANTITY_COUNT]; /* a length is less the nominal one */
    size_t beat_count;
    struct beat beats[SERIES_BEATS]; /* the latest, oldest first */
};

/* Far enough out, in uncertainties, that one burst among many does not get there by chance. */
#define OUTLIER_UNCERTAINTIES 2.0

void series_add(struct series *series, const struct measured_burst *burst);

/* The weighted mean. Its uncertainty does not shrink with more bursts, as they may share a bias. */
struct estimate series_mean(const struct series *series, enum quantity quantity);

/* How long the burst should be, given that an FGB's self-test may stop after bit 112. */
double nominal_burst_s(const struct measured_burst *burst);

/* Whether it is a long FGB that stopped there, as it may. */
bool is_cut_to_short(const struct measured_burst *burst);

enum { BENCH_MAX_BEACONS = 256 };

/* The beacons that one check has heard. Start from all zeros. */
struct bench {
    size_t count;
    struct series *series[BENCH_MAX_BEACONS]; /* in the order in which they were first heard */
    bool has_overflowed;                      /* some beacon was left out; it has said so */
};

/* Returns the burst's series, or NULL if there is no room for a new one. */
const struct series *bench_add(struct bench *bench, const struct measured_burst *burst);
void bench_free(struct bench *bench);
