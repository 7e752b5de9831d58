#include "demod/copies.h"

#include <math.h>
#include <string.h>

/* Two looks at one path differ by less than this. */
static const struct {
    double time_s;
    double frequency_hz;
} path_reach[] = {
    /* Over half a bit, and a carrier that fades fast. */
    [GENERATION_FGB] = {.time_s = 1.5e-3, .frequency_hz = 300},
    /* Four chips, and the skirt of a preamble. */
    [GENERATION_SGB] = {.time_s = 1e-4, .frequency_hz = 100},
};
/* An FGB this strong can also be read at its first three sidebands. */
static const double sideband_dbhz = 33;
static const double sideband_reach_hz = 1300;
/* The strongest image of a clipped burst is 9.5 dB under it, and farther sidebands are weaker. */
static const double image_db = 9;
/* By their known bits, an FGB's images keep time with it this well. The rays of its fading, which
 * are stronger, do so to a step of the search. */
static const double image_reach_s = 0.3e-3;
static const double ray_reach_s = 0.11e-3;
/* What follows a cut in the samples has another delay, but this nearly the same frequency. */
static const double cut_reach_hz = 10;
/* Its sidebands lie this near to multiples of the bit rate, and can be read over a bit away. */
static const double sideband_width_hz = 20;
static const double sideband_reach_s = 3e-3;

/* Where an error in the reading's rate has no lever. Readings of an FGB may differ in length, so
 * its middle is taken between that of a short message and that of a long one. */
static double middle_s(const struct frame *reading)
{
    return reading->offset_s +
           (reading->generation == GENERATION_FGB
                ? FGB_CARRIER_S + (FGB_SHORT_BITS + FGB_LONG_BITS) / 4.0 / reading->bit_rate_hz
                : SGB_CHIPS / 2.0 / reading->chip_rate_hz);
}

static struct copy copy_of(const struct frame *reading, double delay_s)
{
    return (struct copy){.delay_s = delay_s,
                         .frequency_hz = reading->frequency_hz,
                         .cn0_dbhz = reading->cn0_dbhz,
                         .time_sigma_s = NAN,
                         .frequency_sigma_hz = NAN};
}

static bool share_path(enum generation generation, const struct copy *a, const struct copy *b)
{
    const bool has_sidebands =
        generation == GENERATION_FGB && fmax(a->cn0_dbhz, b->cn0_dbhz) > sideband_dbhz;
    const double reach_hz = has_sidebands ? sideband_reach_hz : path_reach[generation].frequency_hz;
    return fabs(a->delay_s - b->delay_s) < path_reach[generation].time_s &&
           (fabs(a->frequency_hz - b->frequency_hz) < reach_hz ||
            fabs(a->cn0_dbhz - b->cn0_dbhz) > image_db);
}

bool copies_within_reach(const struct frame *a, const struct frame *b)
{
    return fabs(a->offset_s - b->offset_s) <= COPY_REACH_S &&
           fabs(a->frequency_hz - b->frequency_hz) <= COPY_REACH_HZ;
}

bool copies_share_path(const struct frame *a, const struct frame *b)
{
    const struct copy first = copy_of(a, 0);
    const struct copy second = copy_of(b, b->offset_s - a->offset_s);
    return share_path(a->generation, &first, &second);
}

static bool is_remnant(const struct frame *frame, const struct copy *of, const struct copy *copy)
{
    const double apart_s = fabs(copy->delay_s - of->delay_s);
    const double apart_hz = fabs(copy->frequency_hz - of->frequency_hz);
    const bool is_ray = apart_s < ray_reach_s && apart_hz < path_reach[GENERATION_FGB].frequency_hz;
    const bool is_rest = fit_may_hide_cut(frame->fit) && apart_hz < cut_reach_hz;
    const bool is_sideband = apart_s < sideband_reach_s &&
                             fabs(remainder(apart_hz, frame->bit_rate_hz)) < sideband_width_hz;
    return is_ray || is_rest ||
           (of->cn0_dbhz - copy->cn0_dbhz > image_db && (apart_s < image_reach_s || is_sideband));
}

bool copies_may_have_left(const struct frame *frame, const struct copy *copy)
{
    for (size_t i = 0; i < frame->copy_count && frame->generation == GENERATION_FGB; i++) {
        if (is_remnant(frame, &frame->copies[i], copy)) {
            return true;
        }
    }
    return false;
}

void copies_begin(struct frame *frame)
{
    frame->relayed = true;
    frame->copy_count = 1;
    frame->copies[0] = copy_of(frame, 0);
}

static bool is_surer(const struct frame *a, const struct frame *b)
{
    if (a->complete != b->complete) {
        return a->complete;
    }
    if (a->unprotected_bits_unsure != b->unprotected_bits_unsure) {
        return b->unprotected_bits_unsure;
    }
    return a->bursts != b->bursts ? a->bursts < b->bursts
                                  : a->error_probability < b->error_probability;
}

void copies_take_message(struct frame *frame, const struct frame *from)
{
    frame->mode = from->mode;
    memcpy(frame->bits, from->bits, sizeof frame->bits);
    frame->complete = from->complete;
    frame->unprotected_bits_unsure = from->unprotected_bits_unsure;
    frame->corrected_bits = from->corrected_bits;
    frame->bursts = from->bursts;
    frame->combined_span_s = from->combined_span_s;
    frame->error_probability = from->error_probability;
    frame->fit = from->fit;
    frame->duration_s = from->duration_s;
}

void copies_gather(struct frame *frame, const struct frame *reading)
{
    if (is_surer(reading, frame)) {
        copies_take_message(frame, reading);
    }
    struct copy ranked[FRAME_MAX_COPIES + 1];
    const unsigned count = frame->copy_count + 1;
    unsigned place = frame->copy_count;
    memcpy(ranked, frame->copies, sizeof frame->copies);
    for (; place > 0 && reading->cn0_dbhz > ranked[place - 1].cn0_dbhz; place--) {
        ranked[place] = ranked[place - 1];
    }
    ranked[place] = copy_of(reading, middle_s(reading) - middle_s(frame));
    if (place == 0) {
        struct frame strongest = *reading;
        copies_take_message(&strongest, frame);
        *frame = strongest;
        frame->relayed = true;
    }

    frame->copy_count = 0;
    for (unsigned i = 0; i < count && frame->copy_count < FRAME_MAX_COPIES; i++) {
        struct copy copy = ranked[i];
        copy.delay_s -= ranked[0].delay_s;
        /* Beyond reach it is an image: satellites would not put it there. */
        bool is_new = fabs(copy.frequency_hz - frame->frequency_hz) <= COPY_REACH_HZ &&
                      fabs(copy.delay_s) <= COPY_REACH_S;
        for (unsigned kept = 0; kept < frame->copy_count; kept++) {
            is_new &= !share_path(frame->generation, &frame->copies[kept], &copy);
        }
        if (is_new) {
            frame->copies[frame->copy_count++] = copy;
        }
    }
}
