/* What each stage of the receiver made of one candidate, for people to look at. Reception does not
 * depend on it. What a candidate did not reach is empty. */
#pragma once

#include "demod/band.h"
#include "demod/frame.h"
#include "demod/soft_bits.h"
#include "dsp/channel_estimate.h"
#include "dsp/trace.h"

enum { SURFACE_DELAYS = 31, SURFACE_FREQUENCIES = 41 };
#define SURFACE_DELAY_STEP_CHIPS 0.5
#define SURFACE_STEP_HZ 3.0

struct stages {
    /* In dB over their own median, over hertz from the candidate; for audio, from zero. */
    struct trace spectrum;
    struct trace narrow_spectrum; /* of an FGB's channel, without tones and strong neighbours */

    /* Over seconds in the input, from the candidate's offset. */
    struct trace level; /* of the carrier, in dB from its mean */
    struct trace phase; /* in radians, from a steady drift */
    struct trace audio; /* whose peak is 1 */

    /* An SGB's preamble against delay and frequency, both with the candidate in the middle, as a
     * share of the greatest amplitude. */
    bool has_surface;
    float surface[SURFACE_FREQUENCIES][SURFACE_DELAYS];

    /* Once demodulated. */
    float llr[BITS_SIZE];
    struct frame frame; /* the best guess, if it was refused */
    double error_limit;
    /* For each symbol, in dB over the noise, over the number of its first bit. */
    struct trace signal;
    struct trace residual;
};

/* Empties it, and takes the band's spectrum over these samples. */
void stages_begin(struct stages *stages, const struct band *band, double frequency_hz,
                  int64_t first, size_t count);

/* The mean of overlapping transforms. `from_hz` leaves out what lies under it. */
void stages_take_spectrum(struct trace *spectrum, struct series samples, const struct fft *fft,
                          double from_hz);

/* Takes the carrier's gains, whose times count from `offset_s`, without the chirp. */
void stages_take_track(struct stages *stages, struct series gains, double offset_s);
void stages_take_estimate(struct stages *stages, const struct channel_estimate *estimate,
                          double offset_s);

void stages_take_bits(struct stages *stages, const struct soft_bits *soft,
                      const struct residual *residual, unsigned bits_per_symbol,
                      double error_limit);
