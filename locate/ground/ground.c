#include "locate/ground.h"

#include "locate/ground/levels.h"
#include "locate/ground/posterior.h"

#include <stdlib.h>

/* A bearing may be to a reflection, and then points anywhere. */
#define ECHO_PROBABILITY (1.0 / 6)
/* Of the fix from which a bearing is taken, and of the beacon's own wandering. */
#define BEARING_SLACK_M 20.0
/* Bearings from within this of one another share their reflections. */
#define SAME_SPOT_M 50.0
/* Stations stand, and searchers go, where beacons are thought to be. Further from them than about
 * this, or than they are from one another, a place is less likely before anything is heard. */
#define NEIGHBOURHOOD_M 15e3
/* Further from a location by satellite, what the ground heard cannot be weighed with it. */
#define SAME_SCENE_M 120e3

enum { MAX_BEARINGS = 128, MAX_LANDMARKS = MAX_MODELLED_LEVELS + MAX_BEARINGS + 1 };

struct sighting_line {
    struct offset from;
    double east, north; /* its direction */
    double sigma_rad;
    double weight;
};

struct scene {
    struct level_model levels;
    size_t line_count;
    struct sighting_line lines[MAX_BEARINGS];
    size_t landmark_count;
    struct offset landmarks[MAX_LANDMARKS];

    /* The prior is Student's t, with this many degrees of freedom. */
    struct offset prior_middle;
    double prior_scale_m;
    double prior_degrees;
};

static double line_log_likelihood(const struct sighting_line *line, struct offset beacon,
                                  double side_m)
{
    const double east_m = beacon.east_m - line->from.east_m;
    const double north_m = beacon.north_m - line->from.north_m;
    const double off_rad = atan2(east_m * line->north - north_m * line->east,
                                 east_m * line->east + north_m * line->north);
    const double blur_m2 = side_m * side_m / 12 + BEARING_SLACK_M * BEARING_SLACK_M;
    const double variance = line->sigma_rad * line->sigma_rad +
                            blur_m2 / (east_m * east_m + north_m * north_m + blur_m2);
    return line->weight * log(ECHO_PROBABILITY / (2 * M_PI) +
                              (1 - ECHO_PROBABILITY) * exp(-off_rad * off_rad / (2 * variance)) /
                                  sqrt(2 * M_PI * variance));
}

static double scene_log_density(const void *context, struct offset at, double side_m)
{
    const struct scene *scene = context;
    const double scale_m2 = pow(scene->prior_scale_m, 2) + side_m * side_m / 12;
    double sum =
        -(scene->prior_degrees / 2 + 1) * log1p(pow(offsets_apart_m(at, scene->prior_middle), 2) /
                                                (scene->prior_degrees * scale_m2)) -
        log(scale_m2) + level_model_log_likelihood(&scene->levels, at, side_m);
    for (size_t i = 0; i < scene->line_count; i++) {
        sum += line_log_likelihood(&scene->lines[i], at, side_m);
    }
    return sum;
}

/* North at the bearing's own place is not quite north on the plane. */
static void add_lines(struct scene *scene, const struct horizon *origin,
                      const struct ground_evidence *evidence)
{
    for (size_t i = evidence->bearing_count; i-- > 0 && scene->line_count < MAX_BEARINGS;) {
        const struct ground_bearing *bearing = &evidence->bearings[i];
        const struct horizon from = horizon_at(bearing->from);
        const double angle_rad = bearing->bearing_deg * RAD_PER_DEG;
        const struct vector way =
            moved(scaled(from.east, sin(angle_rad)), from.north, cos(angle_rad));
        if (distance_between(from.origin, origin->origin) < 3 * SAME_SCENE_M &&
            isfinite(angle_rad + bearing->sigma_deg)) {
            const struct offset at = horizon_offset(origin, bearing->from);
            scene->lines[scene->line_count++] =
                (struct sighting_line){at, dot(way, origin->east), dot(way, origin->north),
                                       bearing->sigma_deg * RAD_PER_DEG, 0};
            scene->landmarks[scene->landmark_count++] = at;
        }
    }
    for (struct sighting_line *line = scene->lines; line < scene->lines + scene->line_count;
         line++) {
        unsigned company = 0;
        for (size_t i = 0; i < scene->line_count; i++) {
            company += offsets_apart_m(line->from, scene->lines[i].from) < SAME_SPOT_M;
        }
        line->weight = 1 / sqrt(company);
    }
}

static void add_levels(struct scene *scene, struct location_evidence *evidence)
{
    const struct level_model *model = &scene->levels;
    for (size_t i = 0; i < model->count; i++) {
        const struct ground_level *level = model->items[i].level;
        size_t first = 0;
        while (model->items[first].level->station != level->station) {
            first++;
        }
        evidence->stations += first == i;
        evidence->silences += level->kind == LEVEL_UNHEARD;
        if (level->kind != LEVEL_UNHEARD) {
            evidence->levels++;
            scene->landmarks[scene->landmark_count++] = model->items[i].at;
        }
    }
}

static void set_prior(struct scene *scene, const struct horizon *origin,
                      const struct location *by_satellite)
{
    if (by_satellite != NULL) {
        /* With n degrees, (1 + r^2 / (n s^2))^(-n / 2) of the probability lies outside r. */
        scene->prior_degrees = 6;
        scene->prior_middle = horizon_offset(origin, by_satellite->place);
        scene->prior_scale_m = by_satellite->uncertainty_m /
                               sqrt(scene->prior_degrees *
                                    (pow(1 - LOCATION_CONFIDENCE, -2 / scene->prior_degrees) - 1));
        scene->landmarks[scene->landmark_count++] = scene->prior_middle;
        return;
    }
    const double count = (double)scene->landmark_count;
    struct offset middle = {0, 0};
    double spread_m2 = 0;
    for (size_t i = 0; i < scene->landmark_count; i++) {
        middle.east_m += scene->landmarks[i].east_m / count;
        middle.north_m += scene->landmarks[i].north_m / count;
    }
    for (size_t i = 0; i < scene->landmark_count; i++) {
        spread_m2 += pow(offsets_apart_m(scene->landmarks[i], middle), 2) / count;
    }
    scene->prior_degrees = 3;
    scene->prior_middle = middle;
    scene->prior_scale_m = fmax(NEIGHBOURHOOD_M, sqrt(spread_m2));
}

/* Where it was heard best, or else where the latest bearing was taken. */
static struct place middle_of(const struct ground_evidence *evidence)
{
    struct place place = evidence->bearing_count > 0
                             ? evidence->bearings[evidence->bearing_count - 1].from
                             : PLACE_UNKNOWN;
    double best_dbhz = -INFINITY;
    for (size_t i = 0; i < evidence->level_count; i++) {
        const struct ground_level *level = &evidence->levels[i];
        if (level->kind != LEVEL_UNHEARD && fmax(level->cn0_dbhz, 0) > best_dbhz &&
            !isnan(level->place.latitude_deg)) {
            best_dbhz = fmax(level->cn0_dbhz, 0);
            place = level->place;
        }
    }
    return place;
}

bool ground_locate(const struct ground_evidence *evidence, struct location *location)
{
    const struct place middle = middle_of(evidence);
    const struct location *by_satellite = evidence->by_satellite;
    if (isnan(middle.latitude_deg + middle.longitude_deg) ||
        (by_satellite != NULL &&
         !(course_between(middle, by_satellite->place).distance_m < SAME_SCENE_M))) {
        return false;
    }
    struct scene *scene = calloc(1, sizeof *scene);
    struct terrain terrain = {horizon_at(middle), scene_log_density, scene, NULL, 0};
    bool is_found = scene != NULL && level_model_fill(&scene->levels, &terrain.origin,
                                                      evidence->levels, evidence->level_count);
    if (is_found) {
        add_lines(scene, &terrain.origin, evidence);
        struct location found = location_begin(by_satellite != NULL    ? LOCATION_COMBINED
                                               : scene->line_count > 0 ? LOCATION_BY_BEARINGS
                                                                       : LOCATION_BY_LEVELS);
        found.evidence = by_satellite != NULL ? by_satellite->evidence : found.evidence;
        found.evidence.bearings = (unsigned)scene->line_count;
        add_levels(scene, &found.evidence);
        set_prior(scene, &terrain.origin, by_satellite);
        terrain.landmarks = scene->landmarks;
        terrain.landmark_count = scene->landmark_count;
        is_found = posterior_summarise(&terrain, &found);
        *location = found;
    }
    free(scene);
    return is_found;
}
