/* Holds what a decoder reports against what a capture is known to contain. docs/bench.md has the
 * rules. */
#pragma once

#include "apps/bench/stated.h"
#include "apps/bench/tally.h"
#include "demod/candidate.h"
#include "util/error.h"

enum result { RESULT_MISSED, RESULT_PARTIAL, RESULT_WHOLE };
extern const char *const result_names[];

/* What was reported less what was sent. NAN where either is not stated. */
enum deviation { DEVIATION_TIME, DEVIATION_FREQUENCY, DEVIATION_CN0, DEVIATION_COUNT };

enum { BEACON_NAME_SIZE = 64 };

struct scored_burst {
    struct stated truth;
    char beacon[BEACON_NAME_SIZE];
    double first_sample; /* of its annotation, for a truth that states no offset */

    enum result result;
    unsigned doubled; /* reports after the first */
    size_t line;
    double deviations[DEVIATION_COUNT];

    /* The candidate of rx406's own receiver that came furthest, of those that were dropped. */
    bool has_candidate;
    struct candidate candidate;
};

struct wrong_message {
    struct stated report;
    const struct scored_burst *nearest; /* NULL if no burst's message is like it */
    unsigned bits_apart;                /* 0 if only its mode is wrong */
};

enum { SCORECARD_MAX_BURSTS = 200000, SCORECARD_MAX_LISTED = 1000 };

/* Starts as all zeros. */
struct scorecard {
    struct scored_burst *bursts;
    size_t count;
    struct wrong_message *wrong; /* the first of them */
    size_t listed;
    bool is_guessed;      /* which of several bursts with one message a report belongs to */
    struct tally reports; /* what does not depend on how bursts make trials */
};

void scorecard_free(struct scorecard *card);

/* Bursts come in order of time, and each before any report of it. The name may be NULL. */
bool scorecard_add_burst(struct scorecard *card, const struct stated *truth, const char *beacon,
                         struct error *error);

void scorecard_add_report(struct scorecard *card, const struct stated *report);
void scorecard_add_candidate(struct scorecard *card, const struct candidate *candidate);

/* Adds a frame of rx406's own receiver. */
void scorecard_add_frame(struct scorecard *card, const struct frame *frame);

/* Each burst is a trial. */
struct tally scorecard_tally(const struct scorecard *card);

/* Bursts with one beacon's name are one trial, which has the best of their results. */
struct tally scorecard_tally_beacons(const struct scorecard *card);

struct spread {
    size_t count;
    double mean; /* these are NAN with no count */
    double rms;
    double worst;
};

struct spread scorecard_spread(const struct scorecard *card, enum deviation deviation);
