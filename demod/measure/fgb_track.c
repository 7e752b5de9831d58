#include "demod/measure/fgb_track.h"

#include "dsp/arithmetic.h"
#include "dsp/line.h"

enum {
    /* The reference phase is a mean over this many slots on each side: quiet at 45 dB-Hz, and quick
     * enough for a beacon in the hand. */
    REFERENCE_SLOTS = 4,
    /* Each pass takes out all of a timing error that lies within its window. */
    CLOCK_PASSES = 4,
};

/* An edge is timed over this share of a bit, which stays clear of its neighbours. */
static const double timing_share = 0.3;
/* A bit this many standard deviations on the wrong side was sent wrong, and corrected by BCH. */
static const double contradiction_sigmas = 4;

static double plateau_s(const struct fgb_track *track)
{
    return FGB_PLATEAU_SHARE * track->bit_s / 2;
}

static double complex plateau(const struct fgb_track *track, int half_bit)
{
    return fgb_baseband_mean(track->baseband, fgb_track_edge_s(track, half_bit) + track->bit_s / 4,
                             plateau_s(track));
}

/* A bit's advanced half times the conjugate of its retarded half. */
static double complex step_within(const struct fgb_track *track, int slot)
{
    const int first = 2 * slot;
    const double complex step = plateau(track, first) * conj(plateau(track, first + 1));
    return track->levels[first] > 0 ? step : conj(step);
}

static void set_bit(struct fgb_track *track, int slot, bool is_advanced_first)
{
    const int first = 2 * slot;
    track->levels[first] = is_advanced_first ? 1 : -1;
    track->levels[first + 1] = is_advanced_first ? -1 : 1;
}

static void fit_swing(struct fgb_track *track)
{
    /* Ones and zeros count equally, so that an error of frequency cancels. */
    double complex sums[2] = {0};
    for (int slot = 0; slot < track->end_slot; slot++) {
        const int first = 2 * slot;
        sums[track->levels[first] > 0] += step_within(track, slot);
    }
    track->swing_rad = (2 * M_PI + carg(-sums[0]) + carg(-sums[1])) / 4;
    track->amplitude = sqrt((cabs(sums[0]) + cabs(sums[1])) / track->end_slot);
}

static void fit_centers(struct fgb_track *track)
{
    const double complex swing = cexp(I * track->swing_rad);
    double last_rad = 0;
    double squares = 0;
    for (int slot = track->first_slot; slot < track->end_slot; slot++) {
        const int first = 2 * slot;
        const double complex turn = slot < 0 ? 1 : track->levels[first] > 0 ? swing : conj(swing);
        const double complex early = plateau(track, first) * conj(turn);
        const double complex late = plateau(track, first + 1) * turn;
        last_rad += remainder(carg(early + late) - last_rad, 2 * M_PI);
        track->centers_rad[FGB_CARRIER_SLOTS + slot] = last_rad;
        squares += pow(cimag((early - late) * cexp(-I * last_rad)) / track->amplitude, 2);
    }
    track->center_sigma_rad = sqrt(squares / (track->end_slot - track->first_slot)) / 2;
    track->noise_s = 4 * pow(track->center_sigma_rad, 2) * plateau_s(track);
}

double complex fgb_track_reference(const struct fgb_track *track, int half_bit)
{
    const int first = (int)fmax(0, (half_bit >> 1) - REFERENCE_SLOTS);
    const int end = (int)fmin(track->end_slot, (half_bit >> 1) + REFERENCE_SLOTS + 1);
    double sum_rad = 0;
    for (int slot = first; slot < end; slot++) {
        sum_rad += fgb_track_center_rad(track, slot);
    }
    return cexp(-I * sum_rad / (end - first)) / track->amplitude;
}

static void follow_sent_bits(struct fgb_track *track)
{
    const double sigma = sqrt(track->noise_s / plateau_s(track));
    for (int slot = 0; slot < track->end_slot; slot++) {
        const int first = 2 * slot;
        const double step = cimag((plateau(track, first) - plateau(track, first + 1)) *
                                  fgb_track_reference(track, first));
        if (step * track->levels[first] < -contradiction_sigmas * sigma) {
            set_bit(track, slot, step > 0);
        }
    }
}

/* The area under an edge tells its time whatever its shape. Rising and falling edges each get a
 * line, so that asymmetry does not tilt the clock. */
static void fit_clock(struct fgb_track *track)
{
    const double width_s = timing_share * track->bit_s;
    struct line lines[2] = {0};
    for (int half_bit = 1; half_bit < 2 * track->end_slot; half_bit++) {
        const int8_t level = track->levels[half_bit];
        if (level != track->levels[half_bit - 1]) {
            const double complex mean =
                fgb_baseband_mean(track->baseband, fgb_track_edge_s(track, half_bit), width_s);
            const double area =
                cimag(mean * fgb_track_reference(track, half_bit)) / sin(track->swing_rad);
            line_add(&lines[level > 0], half_bit / 2.0, -level * clamp(area, -2, 2) * width_s / 2,
                     1);
        }
    }
    const double slope = line_shared_slope(&lines[0], &lines[1]);
    const double scatter_s = hypot(line_scatter(&lines[0]), line_scatter(&lines[1])) / M_SQRT2;
    track->bit1_s += (line_at(&lines[0], slope, 0) + line_at(&lines[1], slope, 0)) / 2;
    track->bit_s += slope;
    track->bit_sigma_s = scatter_s / sqrt(lines[0].xx + lines[1].xx);
    track->bit1_sigma_s = 2 * scatter_s / sqrt(lines[0].count + lines[1].count);
}

static int known_bits(const struct frame *frame)
{
    if (!frame->complete || frame->unprotected_bits_unsure) {
        return FGB_FIELD1_LAST;
    }
    return frame->bits[FGB_FORMAT_BIT] != 0 ? FGB_LONG_BITS : FGB_SHORT_BITS;
}

bool fgb_track_fit(struct fgb_track *track, const struct fgb_baseband *baseband,
                   const struct frame *frame, double on_s)
{
    const double bit_s = 1 / frame->bit_rate_hz;
    const double carrier_slots = (FGB_CARRIER_S - fmax(on_s, baseband->start_s)) / bit_s - 1;
    const double held_slots = (baseband->end_s - FGB_CARRIER_S) / bit_s;
    if (!(held_slots >= FGB_FIELD1_LAST - 1 && baseband->start_s <= FGB_CARRIER_S)) {
        return false;
    }
    /* The power may already be falling in the last bit. */
    *track = (struct fgb_track){.baseband = baseband,
                                .first_slot = -(int)clamp(carrier_slots, 0, FGB_CARRIER_SLOTS),
                                .end_slot = (int)fmin(known_bits(frame) - 1, held_slots),
                                .bit1_s = FGB_CARRIER_S,
                                .bit_s = bit_s};
    const bool is_backwards = frame->inverted && !frame->mirrored;
    for (int slot = 0; slot < track->end_slot; slot++) {
        set_bit(track, slot, (frame->bits[slot + 1] != 0) != is_backwards);
    }
    for (int pass = 0; pass < CLOCK_PASSES; pass++) {
        fit_swing(track);
        if (!(track->amplitude > 0)) {
            return false;
        }
        fit_centers(track);
        follow_sent_bits(track);
        fit_clock(track);
    }
    fit_swing(track);
    fit_centers(track);
    return isfinite(track->noise_s);
}
