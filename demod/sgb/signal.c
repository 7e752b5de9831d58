#include "demod/sgb/signal.h"

double sgb_nominal_hz(const struct band *band)
{
    const double standard_hz = BAND_CENTER_HZ - band->center_hz;
    return fabs(standard_hz - band->watched_hz) <= BAND_WIDTH_HZ / 2 ? standard_hz
                                                                     : band->watched_hz;
}

double sgb_half_sine_response(double offset_hz)
{
    const double x = offset_hz / SGB_CHIP_RATE_HZ;
    const bool is_zero_over_zero = fabs(fabs(x) - 0.5) < 1e-6;
    return is_zero_over_zero ? M_PI / 4 : cos(M_PI * x) / (1 - 4 * x * x);
}

struct whitener *sgb_whitener_create(struct arena *arena, const struct band *band, size_t max_count,
                                     bool weighs_moments)
{
    const double nominal_hz = sgb_nominal_hz(band);
    return whitener_create(arena, &(struct whitener_config){
                                      .rate_hz = BAND_RATE_HZ,
                                      .max_count = max_count,
                                      .low_hz = fmax(band->low_hz, nominal_hz - SGB_CHIP_RATE_HZ),
                                      .high_hz = fmin(band->high_hz, nominal_hz + SGB_CHIP_RATE_HZ),
                                      .response = sgb_half_sine_response,
                                      .weighs_moments = weighs_moments});
}

void sgb_spread(enum mode mode, const uint8_t bits[BITS_SIZE], int8_t chips[SGB_RAILS][SGB_CHIPS])
{
    for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS; rail++) {
        sgb_prn(mode, rail, chips[rail]);
        for (size_t bit = 1 + rail; bit <= SGB_BITS; bit += SGB_RAILS) {
            const size_t symbol = SGB_PREAMBLE_SYMBOLS + (bit - 1) / SGB_RAILS;
            int8_t *spread = chips[rail] + symbol * SGB_CHIPS_PER_SYMBOL;
            for (size_t i = 0; i < SGB_CHIPS_PER_SYMBOL && bits[bit] != 0; i++) {
                spread[i] = (int8_t)-spread[i];
            }
        }
    }
}
