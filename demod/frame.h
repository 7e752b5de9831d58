/* One validated burst, and how it was received. */
#pragma once

#include "decoder/message.h"

#include <stdbool.h>

/* A burst as one satellite relayed it. */
struct copy {
    double delay_s;      /* after the first copy, at mid-burst */
    double frequency_hz; /* on the downlink, at mid-burst */
    double cn0_dbhz;
    /* One standard deviation of its own arrival at mid-burst, and of its frequency. Unknown unless
     * it is above zero: the receiver and the reader of logs then give NAN. */
    double time_sigma_s;
    double frequency_sigma_hz;
};

enum { FRAME_MAX_COPIES = 8 };

/* How well the burst, rebuilt from its bits, matched the samples (docs/algorithms.md, "Testing the
 * fit"). */
enum fit {
    FIT_UNKNOWN,
    FIT_GOOD,
    FIT_MENDED, /* once lost samples or a jumping gain had been allowed for */
    FIT_POOR,   /* which has made the frame less sure, or cost it its second field */
    FIT_COUNT,
};

static inline enum fit fit_once_mended(enum fit fit)
{
    return fit == FIT_GOOD ? FIT_MENDED : fit;
}

static inline bool fit_may_hide_cut(enum fit fit)
{
    return fit == FIT_MENDED || fit == FIT_POOR;
}

/* As the JSON has it; NULL when unknown. */
extern const char *const fit_names[FIT_COUNT];

/* A measurement that the input cannot give, such as the frequency of audio, is NAN. */
struct frame {
    enum generation generation;
    enum mode mode;
    /* Corrected. An FGB has its sync bits, and zeros after the last bit that was sent. */
    uint8_t bits[BITS_SIZE];
    /* False when a long FGB's second field is missing or unverified. Bits 107 to 144 then hold
     * raw decisions, or zeros if the burst stopped at bit 112. */
    bool complete;
    /* Bits 107 to 112 of a short FGB have no code. They are then raw decisions. */
    bool unprotected_bits_unsure;
    enum fit fit;
    unsigned corrected_bits;
    unsigned bursts;          /* more than 1 when weak repeats were combined */
    double combined_span_s;   /* from the earliest of them to this one; otherwise 0 */
    double error_probability; /* that any bit which the frame vouches for is wrong */

    double offset_s; /* start of the burst in the input; for an FGB, 160 ms before bit 1 */
    double duration_s;
    double frequency_hz; /* carrier at mid-burst */
    double drift_hz_per_s;
    double cn0_dbhz;
    double level_dbfs;   /* the burst's mean power in the samples */
    double bit_rate_hz;  /* FGB only */
    double chip_rate_hz; /* SGB only */
    bool clipped;        /* the converter was overloaded, so both levels are lower bounds */
    bool inverted;       /* I and Q were swapped, or the audio's polarity was */
    bool mirrored;       /* so the frequency has been put on the other side of the input's centre */

    /* Heard on a satellite's downlink. The measurements above are then the first copy's, and say
     * nothing of the beacon's own frequency or distance. */
    bool relayed;
    unsigned copy_count;                  /* 0 unless it was relayed */
    struct copy copies[FRAME_MAX_COPIES]; /* strongest first */
};

/* Twelve of a beacon's usual periods: the eight bursts of a sum, with some missed. */
#define LONGEST_COMBINED_SPAN_S 600.0

/* Above this, people are told that a frame is doubtful. */
#define DOUBTFUL_ERROR_PROBABILITY 1e-4

static inline bool frame_is_doubtful(const struct frame *frame)
{
    return frame->error_probability > DOUBTFUL_ERROR_PROBABILITY;
}

/* The N of "about 1 chance in N that it is wrong", to one figure. */
double frame_odds_against_error(const struct frame *frame);

/* Decodes as much as the frame vouches for. */
void frame_message(const struct frame *frame, struct message *message);

/* Why a candidate did not become a frame. */
enum rejection {
    REJECTION_NO_SYNC,    /* a carrier or correlation peak with no beacon preamble */
    REJECTION_WEAK,       /* too little evidence of a whole burst */
    REJECTION_UNCERTAIN,  /* a burst whose best codeword is not probable enough */
    REJECTION_DUPLICATE,  /* a sideband or image of a burst already reported */
    REJECTION_OVERLOADED, /* more candidates at once than the receiver examines */
    REJECTION_POOR_FIT,   /* a burst that does not match its bits, as after lost samples */
    REJECTION_COUNT,
};

/* The reason as a snake_case JSON key. */
extern const char *const rejection_names[REJECTION_COUNT];
