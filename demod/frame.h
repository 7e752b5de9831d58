/* One validated burst, and how it was heard. */
#pragma once

#include "decoder/air.h"

#include <stdbool.h>

/* A measurement that the input cannot give, such as the frequency of FM audio, is NAN. */
struct frame {
    enum generation generation;
    enum mode mode;
    /* Corrected. An FGB has its sync bits, and zeros after the last bit that was sent. */
    uint8_t bits[BITS_SIZE];
    /* False when a long FGB's second field is missing or unverified. Bits 107 to 144 then hold
     * raw decisions, or zeros if the burst stopped at bit 112. */
    bool complete;
    unsigned corrected_bits;
    unsigned bursts;          /* more than 1 when weak repeats were combined */
    double error_probability; /* that any bit which the frame vouches for is wrong */

    double offset_s; /* start of the burst in the input; for an FGB, 160 ms before bit 1 */
    double duration_s;
    double frequency_hz; /* carrier at mid-burst */
    double drift_hz_per_s;
    double cn0_dbhz;
    double bit_rate_hz;  /* FGB only */
    double chip_rate_hz; /* SGB only */
    bool inverted;       /* I and Q were swapped, or the audio's polarity was */
};

/* Why a candidate did not become a frame. */
enum rejection {
    REJECTION_NO_SYNC,    /* a carrier or correlation peak with no beacon preamble */
    REJECTION_WEAK,       /* too little evidence of a whole burst */
    REJECTION_UNCERTAIN,  /* a burst whose best codeword is not probable enough */
    REJECTION_DUPLICATE,  /* a sideband or image of a burst already reported */
    REJECTION_OVERLOADED, /* more candidates at once than the receiver examines */
    REJECTION_COUNT,
};

/* The reason as a snake_case JSON key. */
const char *rejection_name(enum rejection rejection);
