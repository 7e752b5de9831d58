/* A burst as it comes down from each of a recipe's satellites. Without orbits, their motion is made
 * up. */
#include "apps/synth/recipe.h"

#include <math.h>

/* Of a navigation satellite: its highest speed towards a station, over that of light, and about
 * the time of its orbit. */
#define DOPPLER_RATIO 2.5e-6
#define ORBIT_S 50e3
/* The paths through one overhead and one on the horizon differ by about this. */
#define DELAY_SPREAD_S 0.04

static double ratio_limit(const struct recipe *recipe)
{
    const bool moves = recipe->satellite != SATELLITE_NONE && recipe->satellite != SATELLITE_GEO;
    return moves ? DOPPLER_RATIO : 0;
}

/* The way up and the way down each add a shift. */
static double both_ways_hz(const struct recipe *recipe)
{
    return satellite_band_hz(SATELLITE_NONE) + satellite_band_hz(recipe->satellite);
}

double relay_doppler_limit_hz(const struct recipe *recipe)
{
    return ratio_limit(recipe) * both_ways_hz(recipe);
}

static struct synth_burst made_up_copy(const struct recipe *recipe, struct synth_burst burst,
                                       unsigned index, unsigned count)
{
    if (ratio_limit(recipe) == 0) {
        return burst;
    }
    /* Each starts in its own part of the Doppler range, so that none hides another. */
    struct synth_random random = {synth_random_at(recipe->recorder.scene.seed, index)};
    const double place = (index + synth_random_uniform(&random, 0.25, 0.75)) / count;
    const double turn_rad_per_s = 2 * M_PI / ORBIT_S;
    const double angle_rad = acos(2 * place - 1) + turn_rad_per_s * burst.start_s;
    const double ratio = DOPPLER_RATIO * cos(angle_rad);
    burst.start_s += synth_random_uniform(&random, 0, DELAY_SPREAD_S);
    burst.frequency_hz += ratio * both_ways_hz(recipe);
    burst.drift_hz_per_s -= relay_doppler_limit_hz(recipe) * turn_rad_per_s * sin(angle_rad);
    burst.fgb.bit_rate_hz *= 1 + 2 * ratio;
    burst.sgb.chip_rate_hz *= 1 + 2 * ratio;
    return burst;
}

void relay_burst(const struct recipe *recipe, const struct synth_burst *burst,
                 struct passage *passage)
{
    if (recipe->sky.orbits_path != NULL) {
        relay_through_orbits(recipe, burst, passage);
        return;
    }
    passage->place = PLACE_UNKNOWN;
    passage->copy_count = passage->sender->copies;
    for (unsigned i = 0; i < passage->copy_count; i++) {
        passage->copies[i] = made_up_copy(recipe, *burst, i, passage->copy_count);
    }
}
