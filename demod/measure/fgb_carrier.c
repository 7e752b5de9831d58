#include "demod/measure/fgb_parts.h"
#include "dsp/line.h"

enum {
    /* Short-term stability compares two gates of 100 ms, which a short message just holds. */
    GATE_SLOTS = 40,
    FIRST_GATE_SLOT = 22,
    /* The slots on each side of bit 1 that are compared. Fewer suit a phase that wanders. */
    MOST_STEP_SLOTS = 32,
    LEAST_STEP_SLOTS = 4,
};

/* T.001 gives the short-term stability over this long. */
static const double stability_s = 0.1;
/* For a spread that is known from only a few independent trials. */
static const double wander_coverage = 3.2;
/* An edge that settles as an RC filter does leaves this much on the plateau, at 250 us. */
static const double settling_rad = 0.003;
/* Ringing left on a plateau, times the capture's half-width. Found with brick-wall filters. */
static const double ringing_rad_hz = 60;

static struct line center_line(const struct fgb_track *track, int first, int count)
{
    struct line line = {0};
    for (int slot = first; slot < first + count; slot++) {
        line_add(&line, slot, fgb_track_center_rad(track, slot), 1);
    }
    return line;
}

/* The jump in phase at the start of a slot. A steady drift cancels, the sides being equal. */
static double step_rad(const struct fgb_track *track, int slot, int side)
{
    const struct line before = center_line(track, slot - side, side);
    const struct line after = center_line(track, slot, side);
    const double slope = line_shared_slope(&before, &after);
    return line_at(&after, slope, slot) - line_at(&before, slope, slot);
}

/* How far the middle of the two phases is from the carrier. Trying the same measurement within the
 * message, where there is no jump, shows what the phase's wander does to it. */
static struct estimate imbalance(const struct fgb_track *track)
{
    struct estimate best = {.value = NAN, .uncertainty = INFINITY};
    for (int side = MOST_STEP_SLOTS; side >= LEAST_STEP_SLOTS; side /= 2) {
        if (side > -track->first_slot) {
            continue;
        }
        double squares = 0;
        for (int slot = side; slot <= track->end_slot - side; slot++) {
            squares += pow(step_rad(track, slot, side), 2);
        }
        const double noise = FGB_COVERAGE * track->center_sigma_rad * sqrt(8.0 / side);
        const double wander = wander_coverage * sqrt(squares / (track->end_slot - 2 * side + 1));
        if (fmax(noise, wander) < best.uncertainty) {
            best = (struct estimate){.value = step_rad(track, 0, side),
                                     .uncertainty = fmax(noise, wander),
                                     .hindrance =
                                         wander > 2 * noise ? HINDRANCE_RECEIVER : HINDRANCE_NOISE};
        }
    }
    return best;
}

static void measure_deviations(const struct fgb_track *track, const struct estimate *middle,
                               struct estimate *estimates)
{
    if (isnan(middle->value)) {
        return;
    }
    const double swing_noise = FGB_COVERAGE * track->center_sigma_rad / sqrt(track->end_slot);
    const bool wanders = middle->hindrance == HINDRANCE_RECEIVER;
    const struct budget budget = {.noise = hypot(swing_noise, wanders ? 0 : middle->uncertainty) +
                                           settling_rad,
                                  .bandwidth = ringing_rad_hz / track->baseband->half_width_hz,
                                  .clipping = 2 * fgb_baseband_clipping_rad(track->baseband),
                                  .receiver = wanders ? middle->uncertainty : 0};
    estimates[QUANTITY_DEVIATION_POSITIVE_RAD] =
        estimate_of(middle->value + track->swing_rad, budget);
    estimates[QUANTITY_DEVIATION_NEGATIVE_RAD] =
        estimate_of(middle->value - track->swing_rad, budget);
}

/* The mean frequency over some slots, beyond what the baseband has had removed. */
static struct estimate residual_hz(const struct fgb_track *track, int first, int count)
{
    const struct line line = center_line(track, first, count);
    const double hz_per_slope = 1 / (2 * M_PI * track->bit_s);
    const double sigma_rad = fmax(line_scatter(&line), track->center_sigma_rad);
    return estimate_of(
        line_slope(&line) * hz_per_slope,
        (struct budget){.noise = FGB_COVERAGE * sigma_rad / sqrt(line.xx) * hz_per_slope,
                        .clipping =
                            2 * fgb_baseband_clipping_rad(track->baseband) / count * hz_per_slope});
}

/* What a random walk of the phase does to the slope over the first slots: the square root of 18,
 * times the scatter that it leaves, over their number. */
static double wander_hz(const struct fgb_track *track, int count)
{
    const struct line line = center_line(track, 0, count);
    const double excess = pow(line_scatter(&line), 2) - pow(track->center_sigma_rad, 2);
    return wander_coverage * sqrt(18 * fmax(excess, 0)) / (2 * M_PI * count * track->bit_s);
}

static void measure_frequency(const struct fgb_track *track, const struct frame *frame,
                              struct estimate *estimates)
{
    const struct estimate early = residual_hz(track, FIRST_GATE_SLOT, GATE_SLOTS);
    const struct estimate late = residual_hz(track, FIRST_GATE_SLOT + GATE_SLOTS, GATE_SLOTS);
    const double gate_s = GATE_SLOTS * track->bit_s;
    const double change_hz = late.value - early.value + frame->drift_hz_per_s * gate_s;
    const double allan_per_hz = stability_s / gate_s / (M_SQRT2 * frame->frequency_hz);
    struct estimate *stability = &estimates[QUANTITY_SHORT_TERM_STABILITY];
    *stability =
        (struct estimate){.value = fabs(change_hz) * allan_per_hz,
                          .uncertainty = hypot(early.uncertainty, late.uncertainty) * allan_per_hz,
                          .hindrance = early.hindrance};
    stability->is_upper_bound = stability->value - stability->uncertainty < MOST_RECEIVER_WANDER;
    if (stability->value > 2 * stability->uncertainty) {
        stability->hindrance = HINDRANCE_RECEIVER;
    }

    /* Slots that lie evenly about mid-burst, so that no error of drift comes in. */
    const double to_middle = round((frame->duration_s / 2 - track->bit1_s) / track->bit_s);
    const int count = (int)fmin(fmax(2 * to_middle, GATE_SLOTS), track->end_slot);
    struct estimate *frequency = &estimates[QUANTITY_FREQUENCY_HZ];
    *frequency = residual_hz(track, 0, count);
    frequency->uncertainty += wander_hz(track, count);
    frequency->value += frame->frequency_hz;
}

/* Points fall on plateaus, about the straight line that fits the carrier best. */
static void trace_phase(const struct fgb_track *track, const struct frame *frame, double middle_rad,
                        struct trace *trace)
{
    double carrier_rad[FGB_CARRIER_SLOTS + FGB_LONG_BITS] = {0};
    struct line line = {0};
    for (int slot = track->first_slot; slot < track->end_slot; slot++) {
        const double from_middle_s = fgb_track_edge_s(track, 2 * slot + 1) - frame->duration_s / 2;
        const double phase_rad = fgb_track_center_rad(track, slot) - (slot < 0 ? 0 : middle_rad) +
                                 M_PI * frame->drift_hz_per_s * from_middle_s * from_middle_s;
        carrier_rad[FGB_CARRIER_SLOTS + slot] = phase_rad;
        line_add(&line, slot, phase_rad, 1);
    }
    for (int slot = track->first_slot; slot < track->end_slot; slot++) {
        trace_add(trace, fgb_track_edge_s(track, 2 * slot + 1),
                  carrier_rad[FGB_CARRIER_SLOTS + slot] - line_at(&line, line_slope(&line), slot));
    }
}

void fgb_measure_carrier(const struct fgb_track *track, const struct frame *frame,
                         struct burst_measurement *result)
{
    const struct estimate middle = imbalance(track);
    measure_deviations(track, &middle, result->estimates);
    measure_frequency(track, frame, result->estimates);
    trace_phase(track, frame, isnan(middle.value) ? 0 : middle.value, &result->phase);
}
