#include "demod/sgb/explain.h"

#include "demod/plausibility.h"
#include "dsp/arithmetic.h"

enum {
    PREAMBLE_PIECES = SGB_PREAMBLE_SYMBOLS * SGB_PIECES_PER_SYMBOL,
    FIRST_LAG = DESPREAD_MIDDLE - SURFACE_DELAYS / 2,
    MIDDLE_ROW = SURFACE_FREQUENCIES / 2,
};

static void correlate_preamble(const struct despread *despread, struct stages *stages)
{
    float peak = 0;
    for (int row = 0; row < SURFACE_FREQUENCIES; row++) {
        for (size_t column = 0; column < SURFACE_DELAYS; column++) {
            float complex sum = 0;
            for (size_t piece = 0; piece < PREAMBLE_PIECES; piece++) {
                const float complex(*rails)[DESPREAD_LAGS] = despread->lags[piece];
                sum += (rails[SGB_RAIL_I][FIRST_LAG + column] +
                        rails[SGB_RAIL_Q][FIRST_LAG + column]) *
                       phasor_of((MIDDLE_ROW - row) * SURFACE_STEP_HZ * piece_time_s(piece));
            }
            stages->surface[row][column] = cabsf(sum);
            peak = fmaxf(peak, cabsf(sum));
        }
    }
    stages->has_surface = peak > 0;
    for (size_t row = 0; stages->has_surface && row < SURFACE_FREQUENCIES; row++) {
        for (size_t column = 0; column < SURFACE_DELAYS; column++) {
            stages->surface[row][column] /= peak;
        }
    }
}

void sgb_explain(struct sgb_demodulator *demodulator, const struct band *band,
                 const struct sgb_hit *hit, const struct sgb_attempt *attempt,
                 struct stages *stages)
{
    const bool is_demodulated = attempt != NULL && attempt->stage >= STAGE_DEMODULATED;
    hit = is_demodulated ? &attempt->burst.hit : hit;
    stages_begin(stages, band, hit->frequency_hz, hit->start, BAND_SAMPLES_PER_CHIP * SGB_CHIPS);
    const struct despread *despread = sgb_demodulator_despread(demodulator, hit);
    if (despread != NULL) {
        correlate_preamble(despread, stages);
    }
    if (is_demodulated) {
        const struct sgb_burst *burst = &attempt->burst;
        stages_take_estimate(stages, &burst->estimate, 0);
        stages_take_bits(stages, &burst->opinions.soft[OPINION_BEST], &burst->residual, SGB_RAILS,
                         ACCEPTED_ERROR_PROBABILITY);
    }
}
