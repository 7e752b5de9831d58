#include "demod/sgb/despread.h"

#include "dsp/arithmetic.h"

enum { FINE = DESPREAD_FINENESS, INTERPOLATION_TAPS = 8, EDGE = INTERPOLATION_TAPS / 2 };

/* In lane samples over the burst: 100 ppm. */
static const double steepest_slope = 7.7;
/* The peak of the correlation is gone this many lags away. */
static const double peak_lags = 4;

static void correlate_cell(const float complex *lane, const int8_t *chips, float complex turn,
                           float complex lags[DESPREAD_LAGS])
{
    float sums[2 * DESPREAD_LAGS] = {0};
    for (size_t chip = 0; chip < SGB_CHIPS_PER_SYMBOL; chip++) {
        const float *parts = (const float *)(lane + 2 * chip);
        const float level = chips[chip];
        for (size_t i = 0; i < 2 * DESPREAD_LAGS; i++) {
            sums[i] += level * parts[i];
        }
    }
    for (size_t lag = 0; lag < DESPREAD_LAGS; lag++) {
        lags[lag] = turn * complex_of(sums[2 * lag], sums[2 * lag + 1]);
    }
}

/* The lane is band-limited, so a windowed sinc gives the lags in between. */
static void interpolate(struct despread *despread)
{
    float taps[FINE][INTERPOLATION_TAPS];
    for (int phase = 0; phase < FINE; phase++) {
        for (int i = 0; i < INTERPOLATION_TAPS; i++) {
            const double x = M_PI * (i + 1 - EDGE - (double)phase / FINE);
            taps[phase][i] = x == 0 ? 1 : (float)(sin(x) * sin(x / EDGE) * EDGE / (x * x));
        }
    }
    for (size_t cell = 0; cell < SGB_CELLS; cell++) {
        for (size_t lag = EDGE - 1; lag < DESPREAD_LAGS - EDGE; lag++) {
            for (size_t phase = 0; phase < FINE; phase++) {
                float complex sum = 0;
                for (size_t i = 0; i < INTERPOLATION_TAPS; i++) {
                    sum += taps[phase][i] * despread->coarse[cell][lag + 1 - EDGE + i];
                }
                despread->fine[cell][lag * FINE + phase] = sum;
            }
        }
    }
}

void despread_execute(struct despread *despread, const float complex lane[DESPREAD_SAMPLES],
                      const struct sgb_codes *codes, const struct sgb_hit *hit)
{
    for (size_t cell = 0; cell < SGB_CELLS; cell++) {
        const size_t rail = cell % SGB_RAILS;
        const size_t chip = cell / SGB_RAILS * SGB_CHIPS_PER_SYMBOL;
        const float complex turn = rail == SGB_RAIL_I ? 1 : complex_of(0, hit->inverted ? 1 : -1);
        correlate_cell(lane + 2 * chip + rail, codes->chips[hit->mode][rail] + chip, turn,
                       despread->coarse[cell]);
    }
    interpolate(despread);
}

static double lag_at(const struct chip_track *track, size_t cell)
{
    const size_t symbol = cell / SGB_RAILS;
    return track->lag + track->slope * ((double)symbol + 0.5) / SGB_SYMBOLS;
}

float complex despread_at(const struct despread *despread, const struct chip_track *track,
                          size_t cell)
{
    const double lag = clamp(lag_at(track, cell), EDGE, DESPREAD_LAGS - EDGE - 1);
    return despread->fine[cell][(size_t)(lag * FINE + 0.5)];
}

/* Its power, or with expected values its match to them. */
static double score(const struct despread *despread, const struct chip_track *track,
                    const float complex *expected)
{
    double sum = 0;
    for (size_t cell = 0; cell < SGB_CELLS; cell++) {
        const float complex value = despread_at(despread, track, cell);
        sum += projection(value, expected != NULL ? expected[cell] : value);
    }
    return sum;
}

/* The slope changes about a pivot, a share of the way through the burst. */
struct grid {
    double pivot;
    int lag_reach;
    int slope_reach;
    double lag_step;
};

static void search_grid(const struct despread *despread, const float complex *expected,
                        const struct grid *grid, struct chip_track *track)
{
    const struct chip_track middle = *track;
    double best = score(despread, track, expected);
    for (int i = -grid->slope_reach; i <= grid->slope_reach; i++) {
        for (int j = -grid->lag_reach; j <= grid->lag_reach; j++) {
            const double tilt = 2 * i * grid->lag_step;
            const struct chip_track trial = {middle.lag + j * grid->lag_step - tilt * grid->pivot,
                                             middle.slope + tilt};
            const double value = score(despread, &trial, expected);
            if (value > best) {
                best = value;
                *track = trial;
            }
        }
    }
}

struct chip_track despread_find_track(const struct despread *despread)
{
    struct chip_track track = {DESPREAD_MIDDLE, 0};
    const double step = 0.25;
    const struct grid grid = {0.5 * SGB_PREAMBLE_SYMBOLS / SGB_SYMBOLS, 5,
                              (int)ceil(steepest_slope / (2 * step)), step};
    search_grid(despread, NULL, &grid, &track);
    return track;
}

void despread_refine_track(const struct despread *despread, const float complex expected[SGB_CELLS],
                           struct chip_track *track)
{
    search_grid(despread, expected, &(struct grid){0.5, 2, 2, 0.1}, track);
    search_grid(despread, expected, &(struct grid){0.5, 2, 2, 0.025}, track);
}

double despread_noise(const struct despread *despread, const struct chip_track *track)
{
    double sum = 0;
    unsigned count = 0;
    for (size_t cell = 0; cell < SGB_CELLS; cell++) {
        for (size_t lag = 0; lag < DESPREAD_LAGS; lag++) {
            const float power = power_of(despread->coarse[cell][lag]);
            if (fabs((double)lag - lag_at(track, cell)) > peak_lags && power > 0) {
                sum += power;
                count++;
            }
        }
    }
    return count > 0 ? sum / count : 0;
}
