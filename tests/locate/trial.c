#include "tests/locate/trial.h"

#include "locate/scatter.h"
#include "util/utc.h"

#include <stdlib.h>

void trial_free(struct trial *trial)
{
    evidence_free(&trial->evidence);
    orbits_free(&trial->orbits);
}

double trial_error_m(const struct trial *trial, const struct location *location)
{
    return location_has_place(location) ? course_between(trial->truth, location->place).distance_m
                                        : NAN;
}

bool area_holds(const struct location *location, struct place place)
{
    const struct horizon origin = horizon_at(place);
    bool holds = location->corner_count > 0;
    for (size_t i = 0; i < location->corner_count; i++) {
        const struct offset a = horizon_offset(&origin, location->corners[i]);
        const struct offset b =
            horizon_offset(&origin, location->corners[(i + 1) % location->corner_count]);
        holds &= a.east_m * b.north_m >= a.north_m * b.east_m;
    }
    return holds;
}

static double quantile(struct speck *values, size_t count, double share)
{
    specks_sort(values, count);
    return values[(size_t)(share * (double)count)].order;
}

struct tally run_trials(const struct sky_scenario *sky, const struct ground_scenario *ground,
                        unsigned count, uint64_t seed)
{
    struct tally tally = {.trials = count};
    struct synth_random random = {seed};
    struct speck *errors = calloc(2 * count + 1, sizeof *errors);
    if (errors == NULL) {
        abort();
    }
    struct speck *radii = errors + count;
    for (unsigned i = 0; i < count; i++) {
        struct trial trial = sky != NULL ? sky_trial(sky, &random) : ground_trial(ground, &random);
        struct location location;
        const double began_s = read_clock(CLOCK_THREAD_CPUTIME_ID);
        locate(&trial.evidence, &trial.orbits, &location);
        const double took_s = read_clock(CLOCK_THREAD_CPUTIME_ID) - began_s;
        tally.mean_s += took_s / count;
        tally.longest_s = fmax(tally.longest_s, took_s);
        const double error_m = trial_error_m(&trial, &location);
        if (!isnan(error_m)) {
            errors[tally.located].order = error_m;
            radii[tally.located++].order = location.uncertainty_m;
            tally.held += error_m <= location.uncertainty_m;
            tally.held_by_area += area_holds(&location, trial.truth);
            tally.wild += error_m > 3 * location.uncertainty_m;
            tally.moving += location.is_moving;
        }
        trial_free(&trial);
    }
    tally.median_m = quantile(errors, tally.located, 0.5);
    tally.ninety_m = quantile(errors, tally.located, 0.9);
    tally.radius_m = quantile(radii, tally.located, 0.5);
    free(errors);
    return tally;
}
