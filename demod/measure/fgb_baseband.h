/* An FGB burst with its carrier mixed to zero, kept as a running sum so that its mean over any
 * stretch of time costs the same. Times are from the frame's offset. */
#pragma once

#include "demod/measure/spectrum.h"

struct fgb_baseband {
    double complex *sums; /* of the samples before each index */
    size_t count;
    double rate_hz;
    double start_s; /* each sample stands for the period around it; the first one's begins here */
    double end_s;

    double offset_hz;     /* of the carrier in the input */
    double half_width_hz; /* that the capture and the filter pass on both sides of the carrier */
    double clipped_fraction;
    double input_rate_hz;
};

struct fgb_baseband fgb_baseband_of(struct arena *arena, const struct frame *frame,
                                    const struct burst_samples *input, double clipped_fraction);

/* Time outside the input counts as silence. */
double complex fgb_baseband_mean(const struct fgb_baseband *baseband, double middle_s,
                                 double width_s);

/* The most that the capture's bandwidth can add, in quadrature, to a rise time. */
double fgb_baseband_blur_s(const struct fgb_baseband *baseband);

/* The most that clipping can shift a phase which is averaged over the burst. */
double fgb_baseband_clipping_rad(const struct fgb_baseband *baseband);
