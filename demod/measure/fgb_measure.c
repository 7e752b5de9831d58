#include "demod/measure/fgb_parts.h"
#include "demod/measure/generations.h"

/* From half amplitude until a legal ramp is over. */
static const double ramp_margin_s = 6e-3;

/* T.001 Figure 2.4. */
static const struct mask_corner mask[] = {{0, 0},      {3e3, 0},    {3e3, -20},
                                          {7e3, -20},  {7e3, -30},  {12e3, -30},
                                          {12e3, -35}, {24e3, -35}, {24e3, -40}};

void measure_fgb(struct arena *arena, const struct frame *frame, const struct burst_samples *input,
                 struct burst_measurement *result)
{
    measure_level(input, frame->offset_s, frame->offset_s + frame->duration_s, result);
    const struct fgb_baseband baseband =
        fgb_baseband_of(arena, frame, input, result->clipped_fraction);
    const bool holds_bit1 = baseband.start_s < FGB_CARRIER_S && baseband.end_s > FGB_CARRIER_S;
    const bool is_sideband = holds_bit1 && !fgb_has_carrier(&baseband);
    for (size_t i = 0; i < QUANTITY_COUNT; i++) {
        result->estimates[i] =
            estimate_unknown(is_sideband ? HINDRANCE_RECEIVER : HINDRANCE_CUT_SHORT);
    }
    if (!holds_bit1 || is_sideband) {
        return;
    }
    result->estimates[QUANTITY_MODULATION_SENSE] = modulation_sense(frame, frame->mirrored);
    const struct fgb_extent extent = fgb_find_extent(&baseband);
    struct fgb_track track;
    if (fgb_track_fit(&track, &baseband, frame, extent.on_s + ramp_margin_s)) {
        result->cn0_dbhz = -decibels(track.noise_s);
        fgb_measure_power(&track, extent, result);
        fgb_measure_carrier(&track, frame, result);
        fgb_measure_edges(&track, result);
    }
    const struct spectrum_request request = {.corners = mask,
                                             .corner_count = sizeof mask / sizeof *mask,
                                             .carrier_hz = baseband.offset_hz,
                                             .is_mirrored = frame->mirrored,
                                             .start_s = frame->offset_s + extent.on_s,
                                             .end_s = frame->offset_s + extent.off_s};
    measure_spectrum(arena, input, &request, result);
}
