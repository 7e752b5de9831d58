#include "demod/sgb/chip_timing.h"

#include "dsp/arithmetic.h"

#include <string.h>

enum {
    FINE = DESPREAD_FINENESS,
    FIRST_FINE_LAG = DESPREAD_EDGE * FINE,
    LAST_FINE_LAG = (DESPREAD_LAGS - DESPREAD_EDGE - 1) * FINE,
    SEARCH_STRIDE = FINE / 4, /* the first search makes do with quarters of a lag */
};

/* In sub-band samples over the burst: 140 ppm. */
static const double steepest_slope = 10.8;
/* A second path is sought this far from the first, in sub-band samples. At 0.8 chips their noise is
 * nearly independent. Either may be the stronger, and up to two chips late. */
static const double nearest_path_lag = 1.6;
static const double farthest_path_lag = 5;
/* It counts if it has this share of the first one's power, and stands this many standard deviations
 * out of the noise. The first path's own skirts give up to 0.04. */
static const double least_path_share = 0.08;
static const double least_path_sigmas = 5;

/* The sum along a line. Only every `stride`th fine lag of the map has been filled. */
static double score(const struct lag_map *map, size_t stride, double lag, double slope)
{
    const struct chip_timing line = {.lags = {lag}, .slope = slope};
    double sum = 0;
    for (size_t symbol = 0; symbol < SGB_SYMBOLS; symbol++) {
        const double position =
            clamp(FINE * chip_timing_lag(&line, 0, symbol), FIRST_FINE_LAG, LAST_FINE_LAG - 1) /
            (double)stride;
        const float *scores = map->scores[symbol] + (size_t)position * stride;
        sum += scores[0] + (scores[stride] - scores[0]) * (position - floor(position));
    }
    return sum;
}

/* The slope changes about a pivot, a share of the way through the burst. */
struct grid {
    double pivot;
    int lag_reach;
    int slope_reach;
    double lag_step;
    size_t stride;
};

static double search_grid(const struct lag_map *map, const struct grid *grid, double *lag,
                          double *slope)
{
    const double middle_lag = *lag;
    const double middle_slope = *slope;
    double best = score(map, grid->stride, *lag, *slope);
    for (int i = -grid->slope_reach; i <= grid->slope_reach; i++) {
        for (int j = -grid->lag_reach; j <= grid->lag_reach; j++) {
            const double tilt = 2 * i * grid->lag_step;
            const double trial_lag = middle_lag + j * grid->lag_step - tilt * grid->pivot;
            const double value = score(map, grid->stride, trial_lag, middle_slope + tilt);
            if (value > best) {
                best = value;
                *lag = trial_lag;
                *slope = middle_slope + tilt;
            }
        }
    }
    return best;
}

static void add_scaled(float complex sums[DESPREAD_LAGS], const float complex lags[DESPREAD_LAGS],
                       float complex factor)
{
    for (size_t lag = 0; lag < DESPREAD_LAGS; lag++) {
        sums[lag] += factor * lags[lag];
    }
}

/* Adds the power of one coherent sum at each lag, less that of its noise, which is 1. */
static void add_power(const struct despread *despread, const struct chirp *chirp, size_t first,
                      size_t count, float *scores)
{
    float complex sums[SGB_RAILS][DESPREAD_LAGS] = {0};
    float weights = 0;
    for (size_t piece = first; piece < first + count; piece++) {
        const float weight = despread->noise[piece] > 0 ? 1 / despread->noise[piece] : 0;
        const float complex turn = weight * phasor_of(-chirp_cycles(chirp, piece_time_s(piece)));
        add_scaled(sums[SGB_RAIL_I], despread->lags[piece][SGB_RAIL_I], turn);
        add_scaled(sums[SGB_RAIL_Q], despread->lags[piece][SGB_RAIL_Q], turn);
        weights += weight;
    }
    for (size_t rail = 0; rail < SGB_RAILS && weights > 0; rail++) {
        for (long lag = FIRST_FINE_LAG; lag <= LAST_FINE_LAG; lag += SEARCH_STRIDE) {
            scores[lag] +=
                power_of(despread_interpolate(despread, sums[rail], lag) / sqrtf(weights)) - 1;
        }
    }
}

static void find_second_path(const struct lag_map *map, double first_score, double sigma,
                             struct chip_timing *timing)
{
    const double step = (double)SEARCH_STRIDE / FINE;
    double best = fmax(least_path_share * first_score, least_path_sigmas * sigma);
    for (int i = 0; nearest_path_lag + i * step <= farthest_path_lag; i++) {
        for (int side = -1; side <= 1; side += 2) {
            const double lag = timing->lags[0] + side * (nearest_path_lag + i * step);
            const double value = score(map, SEARCH_STRIDE, lag, timing->slope);
            if (value > best) {
                best = value;
                timing->paths = 2;
                timing->lags[1] = lag;
            }
        }
    }
}

double chip_timing_search(const struct despread *despread, const struct chirp *chirp,
                          size_t coherent_pieces, struct lag_map *map, struct chip_timing *timing)
{
    memset(map, 0, sizeof *map);
    for (size_t first = 0; first < SGB_PIECES; first += coherent_pieces) {
        add_power(despread, chirp, first, coherent_pieces,
                  map->scores[first / SGB_PIECES_PER_SYMBOL]);
    }
    const double step = (double)SEARCH_STRIDE / FINE;
    const struct grid grid = {.pivot = 0.5 * SGB_PREAMBLE_SYMBOLS / SGB_SYMBOLS,
                              .lag_reach = 5,
                              .slope_reach = (int)ceil(steepest_slope / (2 * step)),
                              .lag_step = step,
                              .stride = SEARCH_STRIDE};
    *timing = (struct chip_timing){.paths = 1, .lags = {DESPREAD_MIDDLE}};
    const double best = search_grid(map, &grid, &timing->lags[0], &timing->slope);
    const double sums = (double)SGB_RAILS * SGB_PIECES / (double)coherent_pieces;
    find_second_path(map, best, sqrt(sums), timing);
    return best / (SGB_RAILS * SGB_SYMBOLS);
}

static void map_matches(const struct despread *despread, const struct channel_estimate *estimate,
                        const struct symbol_values *bits, struct lag_map *map)
{
    for (size_t symbol = 0; symbol < SGB_SYMBOLS; symbol++) {
        float complex sums[DESPREAD_LAGS] = {0};
        for (size_t i = 0; i < SGB_PIECES_PER_SYMBOL; i++) {
            const size_t piece = symbol * SGB_PIECES_PER_SYMBOL + i;
            const float complex gain =
                estimate->gains[0][piece] *
                phasor_of(chirp_cycles(&estimate->chirp, piece_time_s(piece)));
            for (size_t rail = 0; rail < SGB_RAILS && despread->noise[piece] > 0; rail++) {
                const float bit = symbol < SGB_PREAMBLE_SYMBOLS ? 1 : bits->of[symbol][rail];
                add_scaled(sums, despread->lags[piece][rail],
                           conjf(gain) * (bit / despread->noise[piece]));
            }
        }
        for (long lag = FIRST_FINE_LAG; lag <= LAST_FINE_LAG; lag++) {
            map->scores[symbol][lag] = crealf(despread_interpolate(despread, sums, lag));
        }
    }
}

void chip_timing_refine(const struct despread *despread, const struct channel_estimate *estimate,
                        const struct symbol_values *bits, struct lag_map *map,
                        struct chip_timing *timing)
{
    /* A second path takes the first one's slope, and stays where it was at mid-burst. */
    const double before = chip_timing_lag(timing, 0, SGB_SYMBOLS / 2);
    map_matches(despread, estimate, bits, map);
    struct grid grid = {
        .pivot = 0.5, .lag_reach = 2, .slope_reach = 2, .lag_step = 0.1, .stride = 1};
    const double apart = timing->lags[1] - timing->lags[0];
    search_grid(map, &grid, &timing->lags[0], &timing->slope);
    grid.lag_step /= 4;
    search_grid(map, &grid, &timing->lags[0], &timing->slope);
    timing->lags[1] =
        timing->lags[0] + apart - (chip_timing_lag(timing, 0, SGB_SYMBOLS / 2) - before);
}
