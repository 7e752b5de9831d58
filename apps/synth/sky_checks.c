/* What a recipe with orbits needs, and what one without them cannot have. */
#include "apps/synth/recipe.h"
#include "util/utc.h"

static bool has_orbits(const struct recipe *recipe)
{
    return recipe->sky.orbits_path != NULL;
}

bool recipe_check_sky(const struct recipe *recipe, struct error *error)
{
    const bool has_station = !isnan(recipe->sky.station.latitude_deg);
    if (!has_orbits(recipe)) {
        return !has_station || fail(error, "--station needs --orbits");
    }
    if (recipe->satellite == SATELLITE_GEO) {
        return fail(error, "--orbits is for galileo, beidou or glonass; geo does not move");
    }
    if (recipe->satellite == SATELLITE_NONE) {
        return fail(error, "--orbits needs --satellite galileo, beidou or glonass");
    }
    return (has_station || fail(error, "--orbits needs --station, where the antenna is")) &&
           (!isnan(recipe->capture.start_utc_s) ||
            fail(error, "--orbits needs --start, the UTC of the first sample"));
}

bool recipe_check_voyage(const struct recipe *recipe, const struct sender *sender,
                         struct error *error)
{
    const struct voyage *voyage = &sender->voyage;
    const bool has_place = !isnan(voyage->place.latitude_deg);
    const bool has_course = !isnan(voyage->course_deg);
    if (!has_orbits(recipe)) {
        const char *stray = has_place ? "place" : has_course ? "course" : "height";
        return !(has_place || has_course || voyage->height_m != 0) ||
               fail(error, "--%s needs --orbits", stray);
    }
    if (!has_place) {
        return fail(error, "--orbits needs --place, where the beacon is");
    }
    if (sender->closest_m > 0) {
        return fail(error, "--closest is for a beacon that is heard directly; give --course");
    }
    return has_course == (sender->speed_km_h > 0) ||
           fail(error, has_course ? "--course needs --speed"
                                  : "with --orbits, --speed moves the beacon, and needs --course");
}

static bool check_age(const struct recipe *recipe, double after_s, const char *moment,
                      struct error *error)
{
    const char *path = recipe->sky.orbits_path;
    const double utc_s = recipe->capture.start_utc_s + after_s;
    const struct orbit *orbit =
        orbits_nearest(&recipe->sky.orbits, satellite_constellation(recipe->satellite), utc_s);
    if (orbit == NULL) {
        return fail(error, "--orbits: %s has no orbit of %s, only of another system", path,
                    satellite_phrase(recipe->satellite));
    }
    const double age_s = utc_s - orbit->epoch_utc_s;
    const double usable_s = orbit_usable_for_s(orbit->kind);
    char epoch[UTC_TEXT_SIZE];
    utc_format(orbit->epoch_utc_s, epoch);
    return fabs(age_s) <= usable_s ||
           fail(error, "--orbits: %s is too %s for %s: its orbits are of %.10s, and last %g days",
                path, age_s > 0 ? "old" : "new", moment, epoch, usable_s / 86400);
}

bool recipe_check_orbits(const struct recipe *recipe, struct error *error)
{
    return !has_orbits(recipe) || (check_age(recipe, 0, "--start", error) &&
                                   check_age(recipe, recipe->duration_s, "the end", error));
}

bool recipe_check_view(const struct recipe *recipe, const struct sender *sender,
                       struct error *error)
{
    if (!has_orbits(recipe)) {
        return true;
    }
    struct sender_run run = {.sender = sender};
    struct passage passage = {.sender = sender};
    struct synth_burst burst;
    bool sends = false;
    while (passage.copy_count == 0 && sender_next(&run, &burst) &&
           burst.start_s < recipe->duration_s) {
        sends = true;
        relay_through_orbits(recipe, &burst, &passage);
    }
    return !sends || passage.copy_count > 0 ||
           fail(error,
                "no satellite is in common view: none is %g degrees above both --place and "
                "--station at any burst",
                RELAY_MASK_DEG);
}
