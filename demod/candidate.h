/* What became of one candidate, for those who want to know why a burst gave no frame. */
#pragma once

#include "demod/frame.h"

/* The last stage that a candidate passed. */
enum stage {
    STAGE_FOUND,       /* a carrier came on, or a preamble correlated */
    STAGE_SUSTAINED,   /* it lasted like a burst */
    STAGE_DEMODULATED, /* it has a sync word or both preambles, and soft bits */
    STAGE_DECODED,     /* its best codeword is probable enough */
    STAGE_COUNT,
};

/* What is not known is NAN. */
struct candidate {
    enum generation generation;
    enum stage stage;
    bool accepted;
    enum rejection rejection; /* when not accepted */
    double offset_s;          /* where it was seen, or once demodulated where its burst starts */
    double frequency_hz;
    double strength_db; /* over the noise, in the search */

    /* Once demodulated. */
    double cn0_dbhz;
    bool steady;
    double spread_hz; /* how fast its channel changed, apart from jumps */
    double error_probability;
    bool complete;

    struct stages *stages; /* of demod/stages.h; NULL unless the receiver explains */
};

struct candidate candidate_found(enum generation generation, double offset_s, double frequency_hz,
                                 double strength);

struct channel_model;

/* Takes the measurements of a frame, accepted or not. The model may be NULL. */
void candidate_demodulated(struct candidate *candidate, const struct frame *frame,
                           const struct channel_model *model);

/* Why it was dropped, in words. */
const char *candidate_reason(const struct candidate *candidate);

extern const char *const stage_names[STAGE_COUNT];
