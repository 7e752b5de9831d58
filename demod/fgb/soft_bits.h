/* What a demodulator, of IQ or of audio, has made of an FGB. */
#pragma once

#include "decoder/air.h"
#include "demod/fit_test.h"
#include "demod/opinion.h"

/* The two sync words differ in each bit from this one on. */
enum { FGB_FIRST_MODE_BIT = 17 };

/* Log-likelihood ratios are natural logs, positive for a 1, and 0 for a bit that the input lacks.
 * The probabilities that follow are only as well calibrated as they are. */
struct fgb_soft_bits {
    float llr[FGB_LONG_BITS + 1];
    /* That the transmitter was still on after bit 112, against its having stopped. */
    float long_llr;
};

/* How many whole bits a cut may have taken, or doubled: 30 and 10 ms. */
enum { FGB_MOST_LOST_BITS = 12, FGB_MOST_DOUBLED_BITS = 4 };
enum { FGB_HEARD_BITS = FGB_LONG_BITS + FGB_MOST_DOUBLED_BITS };

/* A break's probability may be shared by two or three bits. */
#define FGB_LIKELY_BREAK 0.3

/* Probabilities of error, to be added to those that the codes give. */
struct fgb_risk {
    double field1;
    double field2;
};

static inline void fgb_risk_add(struct fgb_risk *risk, struct fgb_risk more)
{
    risk->field1 += more.field1;
    risk->field2 += more.field2;
}

/* The test of the fit, by bit number. All zeros is a perfect fit. */
struct fgb_fit {
    struct fit_doubts doubts;
    float breaks[FGB_LONG_BITS + 1];
    float modulation_llr[FGB_HEARD_BITS + 1]; /* that there was any, which shows where it ended */
    bool fades;                               /* so that an early end may be no more than that */
    bool has_no_carrier;                      /* whose phase would show a cut of whole bits */
    struct fgb_risk mending; /* that the stream was mended wrongly, which no later test shows */
    double splice_odds;      /* that the first field ends with another beacon's bits */
};

/* An opinion with odds of 0 is left out. */
struct fgb_opinions {
    struct fgb_soft_bits soft[OPINION_COUNT];
    double odds[OPINION_COUNT];
    struct fgb_fit fit;
};

/* Tests a residual whose symbol `known` is bit 1. The caller says where the burst ended. */
void fgb_test_fit(const struct residual *residual, size_t known, struct fgb_fit *fit);

/* Of bursts that hold the same message. The sum keeps their doubts. */
struct fgb_opinions fgb_opinions_sum(const struct fgb_opinions *const *bursts, unsigned count);

/* The log-likelihood of a mode's sync word, `slip` bits later, against random bits. */
double fgb_sync_evidence(const struct fgb_soft_bits *soft, enum mode mode, int slip);

/* One bit that places the frame may be lost to a click or a settling transmitter, however sure it
 * looks. */
#define FGB_SYNC_LLR_LIMIT 6.0

/* That the transmitter was still on after bit 112. It is never quite 0 or 1. */
double fgb_probability_of_long(const struct fgb_soft_bits *soft);
