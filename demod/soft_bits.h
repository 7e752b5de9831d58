/* What a demodulator, of IQ or of audio, has made of a burst. */
#pragma once

#include "demod/fit_test.h"
#include "demod/soft_bch.h"
#include "dsp/channel_fit.h"

/* A codeword is weighed by several sets of soft bits, so that no one fit can vouch for itself
 * (docs/algorithms.md, "Second opinions"). */
enum opinion {
    OPINION_BEST,         /* of the channel model that fits best; it chooses the codeword */
    OPINION_WARY,         /* of a model that expects more change */
    OPINION_DIFFERENTIAL, /* of no model */
    OPINION_COUNT,
};

/* Log-likelihood ratios are natural logs, positive for a 1, and 0 for a bit that the input lacks.
 * The probabilities that follow are only as well calibrated as they are. */
struct soft_bits {
    float llr[BITS_SIZE];
    float long_llr; /* that an FGB's transmitter was still on after bit 112 */
    struct slip slips[SOFT_BCH_MAX_SLIPS]; /* where an SGB may have lost its sign */
    size_t slip_count;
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

/* The test of the fit, by bit number. An SGB has only the doubts, and has them by symbol. All zeros
 * is a perfect fit. */
struct burst_fit {
    struct fit_doubts doubts;
    float breaks[FGB_LONG_BITS + 1];
    float modulation_llr[FGB_HEARD_BITS + 1]; /* that there was any, which shows where it ended */
    bool fades;                               /* so that an early end may be no more than that */
    bool has_no_carrier;                      /* whose phase would show a cut of whole bits */
    struct fgb_risk mending; /* that the stream was mended wrongly, which no later test shows */
    double splice_odds;      /* that the first field ends with another beacon's bits */
};

/* An opinion with odds of 0 is left out. */
struct opinions {
    struct soft_bits soft[OPINION_COUNT];
    double odds[OPINION_COUNT];
    struct burst_fit fit;
};

/* The odds of each against the best one, before any code is looked at. */
void opinion_odds(const struct channel_fit *fit, double odds[OPINION_COUNT]);

/* Tests a residual whose first symbol with data is bit 1. The caller says where the burst ended. */
void fgb_test_fit(const struct residual *residual, struct burst_fit *fit);

/* Of bursts that hold the same message. The sum keeps their doubts. */
struct opinions opinions_sum(const struct opinions *const *bursts, unsigned count);
