#include "locate/ground/posterior.h"

#include "locate/scatter.h"

#include <stdlib.h>

/* The radio horizon between a hill and a mast, each way. */
#define REACH_M 160e3
/* Near a landmark, a cell's side is at most this share of its distance, down to a least side. */
#define LANDMARK_SHARE 0.5
#define LANDMARK_SIDE_M 700.0
/* Then any cell with more of the probability is split, down to a finer one. */
#define FINE_SHARE 1.5e-3
#define FINEST_SIDE_M 20.0

enum { FIRST_CELLS = 16 /* each way */, MAX_CELLS = 12000, MOST_ROUNDS = 16, MEDIAN_STEPS = 40 };

struct cell {
    struct offset at;
    double side_m;
    double log_density;
    double probability;
};

struct grid {
    const struct terrain *terrain;
    size_t count;
    struct cell cells[MAX_CELLS];
    struct speck specks[MAX_CELLS];
};

/* The first quarter keeps its place. None has a density yet. */
static void split(struct grid *grid, size_t index)
{
    const struct cell whole = grid->cells[index];
    for (unsigned i = 0; i < 4; i++) {
        const struct offset at = {whole.at.east_m + whole.side_m * (i % 2 == 0 ? -0.25 : 0.25),
                                  whole.at.north_m + whole.side_m * (i < 2 ? -0.25 : 0.25)};
        grid->cells[i == 0 ? index : grid->count++] = (struct cell){at, whole.side_m / 2, NAN, 0};
    }
}

static bool is_too_coarse(const struct terrain *terrain, const struct cell *cell)
{
    for (size_t i = 0; i < terrain->landmark_count && cell->side_m > LANDMARK_SIDE_M; i++) {
        if (cell->side_m > LANDMARK_SHARE * offsets_apart_m(cell->at, terrain->landmarks[i])) {
            return true;
        }
    }
    return false;
}

static void lay_out(struct grid *grid)
{
    const double side_m = 2 * REACH_M / FIRST_CELLS;
    for (int row = 0; row < FIRST_CELLS; row++) {
        for (int column = 0; column < FIRST_CELLS; column++) {
            const struct offset at = {(column + 0.5) * side_m - REACH_M,
                                      (row + 0.5) * side_m - REACH_M};
            grid->cells[grid->count++] = (struct cell){at, side_m, NAN, 0};
        }
    }
    for (size_t before = 0; before < grid->count;) {
        before = grid->count;
        for (size_t i = 0; i < before && grid->count < MAX_CELLS / 2; i++) {
            if (is_too_coarse(grid->terrain, &grid->cells[i])) {
                split(grid, i);
            }
        }
    }
}

static void weigh(struct grid *grid)
{
    const struct terrain *terrain = grid->terrain;
    struct cell *const end = grid->cells + grid->count;
    double top = -INFINITY;
    double total = 0;
    for (struct cell *cell = grid->cells; cell < end; cell++) {
        if (isnan(cell->log_density)) {
            cell->log_density = terrain->density(terrain->context, cell->at, cell->side_m);
        }
        top = fmax(top, cell->log_density);
    }
    for (struct cell *cell = grid->cells; cell < end; cell++) {
        total += cell->probability = exp(cell->log_density - top) * cell->side_m * cell->side_m;
    }
    for (struct cell *cell = grid->cells; cell < end; cell++) {
        cell->probability /= total;
    }
}

static void refine(struct grid *grid)
{
    weigh(grid);
    for (size_t round = 0, before = 0; round < MOST_ROUNDS && before < grid->count; round++) {
        before = grid->count;
        for (size_t i = 0; i < before && grid->count + 3 <= MAX_CELLS; i++) {
            if (grid->cells[i].probability > FINE_SHARE && grid->cells[i].side_m > FINEST_SIDE_M) {
                split(grid, i);
            }
        }
        weigh(grid);
    }
}

/* The place with the least expected miss, by Weiszfeld's method. */
static struct offset median_of(const struct grid *grid)
{
    struct offset median = {0, 0};
    for (int step = 0; step < MEDIAN_STEPS; step++) {
        struct offset sum = {0, 0};
        double weights = 0;
        for (const struct cell *cell = grid->cells; cell < grid->cells + grid->count; cell++) {
            const double weight =
                cell->probability /
                (step == 0 ? 1 : fmax(offsets_apart_m(cell->at, median), cell->side_m / 2));
            sum.east_m += weight * cell->at.east_m;
            sum.north_m += weight * cell->at.north_m;
            weights += weight;
        }
        median = (struct offset){sum.east_m / weights, sum.north_m / weights};
    }
    return median;
}

static void fill_specks(struct grid *grid)
{
    for (size_t i = 0; i < grid->count; i++) {
        const struct cell *cell = &grid->cells[i];
        grid->specks[i] = (struct speck){cell->at, cell->probability, -cell->log_density};
    }
}

/* The outermost, in each of some directions, of the densest cells that make up the confidence. */
static void outline(struct grid *grid, struct location *location)
{
    fill_specks(grid);
    specks_sort(grid->specks, grid->count);
    size_t count = 0;
    for (double held = 0; held < LOCATION_CONFIDENCE && count < grid->count; count++) {
        held += grid->specks[count].weight;
    }
    const struct speck *first = NULL;
    const struct speck *last = NULL;
    for (int i = 0; i < LOCATION_MAX_CORNERS; i++) {
        const double east = cos(2 * M_PI * (i + 0.5) / LOCATION_MAX_CORNERS);
        const double north = sin(2 * M_PI * (i + 0.5) / LOCATION_MAX_CORNERS);
        const struct speck *outermost = grid->specks;
        for (const struct speck *speck = grid->specks; speck < grid->specks + count; speck++) {
            if ((speck->at.east_m - outermost->at.east_m) * east +
                    (speck->at.north_m - outermost->at.north_m) * north >
                0) {
                outermost = speck;
            }
        }
        if (outermost != last && outermost != first) {
            location->corners[location->corner_count++] =
                horizon_place(&grid->terrain->origin, outermost->at);
            first = first != NULL ? first : outermost;
            last = outermost;
        }
    }
    location->corner_count = location->corner_count >= 3 ? location->corner_count : 0;
}

bool posterior_summarise(const struct terrain *terrain, struct location *location)
{
    struct grid *grid = malloc(sizeof *grid);
    if (grid == NULL) {
        return false;
    }
    grid->terrain = terrain;
    grid->count = 0;
    lay_out(grid);
    refine(grid);
    const struct offset median = median_of(grid);
    location->place = horizon_place(&terrain->origin, median);
    fill_specks(grid);
    location->uncertainty_m = fmax(
        specks_radius_m(grid->specks, grid->count, median, LOCATION_CONFIDENCE), FINEST_SIDE_M);
    outline(grid, location);
    free(grid);
    return !isnan(location->place.latitude_deg);
}
