/* What both generations take from the input: a band around the carrier, the level, and the spectrum
 * under a spurious mask with the receiver's noise allowed for. */
#pragma once

#include "demod/measure/estimates.h"
#include "dsp/arena.h"
#include "dsp/chirp.h"

/* A mask is symmetrical, straight between its corners, and level beyond the last. The first corner
 * is at 0 Hz, and a step is two corners at one offset. */
struct mask_corner {
    double offset_hz;
    double level_dbc; /* in 100 Hz, from the burst's whole power */
};

struct spectrum_request {
    const struct mask_corner *corners;
    size_t corner_count;
    double carrier_hz; /* from the centre, where it lies in the samples */
    bool is_mirrored;  /* the samples' spectrum is to be drawn the other way round */
    /* The transmitter is on between these, on the scale of the input's offset. What lies well
     * outside them is taken for the receiver's own noise and spurs. */
    double start_s;
    double end_s;
};

/* What makes up an uncertainty, in the unit of the value. They add, since most are bounds. */
struct budget {
    double noise;
    double bandwidth;
    double clipping;
    double receiver;
};

static inline struct estimate estimate_of(double value, struct budget budget)
{
    const double most =
        fmax(fmax(budget.noise, budget.bandwidth), fmax(budget.clipping, budget.receiver));
    const double sum = budget.noise + budget.bandwidth + budget.clipping + budget.receiver;
    const bool is_known = isfinite(value) && isfinite(sum);
    return (struct estimate){.value = is_known ? value : NAN,
                             .uncertainty = is_known ? sum : NAN,
                             .hindrance = most == budget.noise       ? HINDRANCE_NOISE
                                          : most == budget.bandwidth ? HINDRANCE_BANDWIDTH
                                          : most == budget.clipping  ? HINDRANCE_CLIPPING
                                                                     : HINDRANCE_RECEIVER};
}

static inline struct estimate estimate_unknown(enum hindrance hindrance)
{
    return (struct estimate){.value = NAN, .uncertainty = NAN, .hindrance = hindrance};
}

/* A receiver that swaps I and Q looks just like a beacon that is wired backwards. */
static inline struct estimate modulation_sense(const struct frame *frame, bool may_be_swapped)
{
    return (struct estimate){.value = frame->inverted ? -1 : 1,
                             .uncertainty = may_be_swapped ? 2 : 0,
                             .hindrance = HINDRANCE_RECEIVER};
}

/* Keeps one sample in `step`, with `reach_hz` on each side of the carrier free of aliases. The
 * carrier becomes zero, and with `conjugate` the result is mirrored about it. */
struct series burst_decimate(struct arena *arena, const struct burst_samples *input, size_t step,
                             double reach_hz, const struct chirp *carrier, bool conjugate);

/* Sets `peak_dbfs` and `clipped_fraction`, from the samples between the two times. */
void measure_level(const struct burst_samples *input, double start_s, double end_s,
                   struct burst_measurement *result);

/* Sets QUANTITY_MASK_EXCESS_DB and the `spectrum` and `mask` traces, and calls measure_level. */
void measure_spectrum(struct arena *arena, const struct burst_samples *input,
                      const struct spectrum_request *request, struct burst_measurement *result);
