#include "locate/sky/verdict.h"

#include "locate/scatter.h"

#include <stdlib.h>
#include <string.h>

/* That the orbits, the clock or the station's place are so wrong that no fit means anything. */
#define NONSENSE_PROBABILITY 0.02
/* One place is the answer, and a beacon is said to move, only above this. */
#define SURE_PROBABILITY 0.99
#define NOTABLE_PROBABILITY 0.002
/* Two fits are of one place unless they are this far apart, in both senses. */
#define OTHER_PLACE_M 30e3
#define OTHER_PLACE_SIGMAS 3.0
/* With no satellite to spare, it is the change of the geometry that checks a fit. */
#define CHECKING_SPAN_S 200.0
/* A regime is one of rest under the first, and of travel over the second. */
#define RESTING_M_PER_S 0.1
#define TRAVELLING_M_PER_S 2.0
/* Half of the least time between two bursts. */
#define SAME_BURST_S 2.4
/* Any three copies fit some place at such a speed, so it takes one satellite more. */
#define FLYING_M_PER_S 35.0

enum { CHECKING_SATELLITES = 3, CHECKING_BURSTS = 4, SPECKS_PER_FIT = 512, PRIOR_DEGREES = 8 };

double fits_apart_sigmas(const struct fit *a, const struct fit *b)
{
    const struct horizon origin = horizon_at(a->place);
    const struct offset way = horizon_offset(&origin, b->place);
    const double cross_m2 = a->spread.cross_m2 + b->spread.cross_m2;
    const struct surprise apart = {{way.east_m, way.north_m},
                                   {{a->spread.east_m2 + b->spread.east_m2, cross_m2},
                                    {cross_m2, a->spread.north_m2 + b->spread.north_m2}}};
    return dot(origin.up, horizon_at(b->place).up) > 0 ? sqrt(surprise_chi_squared(&apart))
                                                       : INFINITY;
}

static bool is_same_place(const struct fit *a, const struct fit *b)
{
    return course_between(a->place, b->place).distance_m < OTHER_PLACE_M ||
           fits_apart_sigmas(a, b) < OTHER_PLACE_SIGMAS;
}

/* Counts a key if the list does not have it yet. */
static void count_once(const void *key, size_t size, char *keys, unsigned *count)
{
    unsigned index = 0;
    while (index < *count && memcmp(keys + index * size, key, size) != 0) {
        index++;
    }
    memcpy(keys + index * size, key, size);
    *count += index == *count;
}

struct tally {
    struct location_evidence evidence;
    unsigned most_satellites; /* of one burst */
    double span_s;            /* from the first burst that is used to the last */
};

static struct tally tally_of(const struct fit *fit, const struct sight *sights, size_t count)
{
    struct tally tally = {.evidence.orbit_age_s = NAN};
    struct location_evidence *evidence = &tally.evidence;
    char stations[SKY_MAX_RECEPTIONS * sizeof(uint64_t)];
    char names[2]
              [SKY_MAX_RECEPTIONS * SKY_MAX_COPIES * ORBIT_NAME_SIZE]; /* of all, and of a burst */
    unsigned of_burst = 0;
    double earliest_s = NAN;
    for (size_t i = 0; i < count; i++) {
        const struct sky_reception *reception = sights[i].reception;
        for (size_t k = 0; k < reception->copy_count; k++) {
            const int satellite = fit->matchings[i].satellites[k];
            if (satellite == UNMATCHED) {
                evidence->rejected_copies++;
                continue;
            }
            if (!(earliest_s - reception->utc_s <= SAME_BURST_S)) {
                evidence->bursts++;
                tally.span_s += fmax(earliest_s - reception->utc_s, 0);
                earliest_s = reception->utc_s;
                of_burst = 0;
            }
            const struct orbit *orbit = sights[i].satellites[satellite].orbit;
            const double age_s = fabs(reception->utc_s - orbit->epoch_utc_s);
            evidence->copies++;
            evidence->orbit_age_s = fmax(evidence->orbit_age_s, age_s);
            evidence->has_stale_orbits |= age_s > orbit_fresh_for_s(orbit->kind);
            count_once(&reception->station, sizeof reception->station, stations,
                       &evidence->stations);
            count_once(orbit->name, ORBIT_NAME_SIZE, names[0], &evidence->satellites);
            count_once(orbit->name, ORBIT_NAME_SIZE, names[1], &of_burst);
            tally.most_satellites =
                of_burst > tally.most_satellites ? of_burst : tally.most_satellites;
        }
    }
    return tally;
}

/* Whether the copies could have shown the fit to be wrong. A beacon that travels can follow almost
 * any run of them, so only the satellites of one burst check that. */
static bool is_checked(const struct tally *tally, const struct fit *fit)
{
    const bool flies = hypot(fit->velocity.east_m, fit->velocity.north_m) > FLYING_M_PER_S;
    const bool has_lasted =
        tally->evidence.bursts >= CHECKING_BURSTS && tally->span_s >= CHECKING_SPAN_S;
    return tally->most_satellites >= (flies ? CHECKING_SATELLITES + 1U : CHECKING_SATELLITES) ||
           (fit->regime->speed_m_per_s < TRAVELLING_M_PER_S &&
            (has_lasted || tally->evidence.satellites >= CHECKING_SATELLITES));
}

/* Under that hypothesis each copy but the first is anywhere, and is no less likely for that. */
static double nonsense_score(const struct sight *sights, size_t count)
{
    double score = log(NONSENSE_PROBABILITY);
    for (size_t i = 0; i < count; i++) {
        score -= (double)sights[i].reception->copy_count * log(FALSE_COPY_PROBABILITY);
    }
    return score;
}

/* The fits of one place, each with its probability. */
struct cluster {
    const struct fit *best;
    double probability;
    double shares[MAX_FITS];
};

/* The specks of each fit lie on a sunflower spiral, at even steps of its probability. Residuals
 * that are larger than they should be widen it; two of their degrees went into the place. */
static size_t scatter_fit(const struct fit *fit, struct offset centre, double share,
                          struct speck *specks)
{
    const double misfit = (fit->chi_squared + PRIOR_DEGREES) / (fit->degrees - 2 + PRIOR_DEGREES);
    const double east_m = sqrt(fit->spread.east_m2);
    const double skew_m = fit->spread.cross_m2 / east_m;
    const double north_m = sqrt(fmax(fit->spread.north_m2 - skew_m * skew_m, 0));
    for (int i = 0; i < SPECKS_PER_FIT; i++) {
        const double sigmas = sqrt(-2 * fmax(misfit, 1) * log((i + 0.5) / SPECKS_PER_FIT));
        const double x = sigmas * cos(i * M_PI * (3 - sqrt(5)));
        const double y = sigmas * sin(i * M_PI * (3 - sqrt(5)));
        specks[i] = (struct speck){
            .at = {centre.east_m + east_m * x, centre.north_m + skew_m * x + north_m * y},
            .weight = share / SPECKS_PER_FIT};
    }
    return SPECKS_PER_FIT;
}

/* Its middle weighs each fit by its sharpness too, so that a loose one does not drag it. The radius
 * holds `confidence` of the cluster's own probability. */
static struct location_candidate sum_up(const struct fits *fits, const struct cluster *cluster,
                                        double confidence, struct speck *specks)
{
    const struct horizon origin = horizon_at(cluster->best->place);
    struct offset middle = {0, 0};
    double weights = 0;
    size_t count = 0;
    for (size_t i = 0; i < fits->count; i++) {
        const struct fit *fit = &fits->items[i];
        const double share = cluster->shares[i] / cluster->probability;
        if (share > NOTABLE_PROBABILITY / MAX_FITS) {
            const struct offset centre = horizon_offset(&origin, fit->place);
            const double weight = share / sqrt(fit->spread.east_m2 + fit->spread.north_m2);
            weights += weight;
            middle.east_m += (centre.east_m - middle.east_m) * weight / weights;
            middle.north_m += (centre.north_m - middle.north_m) * weight / weights;
            count += scatter_fit(fit, centre, share, specks + count);
        }
    }
    return (struct location_candidate){horizon_place(&origin, middle),
                                       specks_radius_m(specks, count, middle, confidence),
                                       cluster->probability};
}

/* Takes the fits of the best place that is left out of `shares`. */
static struct cluster next_cluster(const struct fits *fits, double shares[MAX_FITS])
{
    struct cluster cluster = {.best = NULL};
    for (size_t i = 0; i < fits->count; i++) {
        if (shares[i] > 0 &&
            (cluster.best == NULL || is_same_place(cluster.best, &fits->items[i]))) {
            cluster.best = cluster.best != NULL ? cluster.best : &fits->items[i];
            cluster.probability += shares[i];
            cluster.shares[i] = shares[i];
            shares[i] = 0;
        }
    }
    return cluster;
}

static void note_movement(const struct fits *fits, const struct cluster *cluster,
                          struct location *location)
{
    double moving = 0;
    for (size_t i = 0; i < fits->count; i++) {
        moving += fits->items[i].regime->speed_m_per_s > RESTING_M_PER_S ? cluster->shares[i] : 0;
    }
    location->is_moving = moving >= SURE_PROBABILITY * cluster->probability;
    if (location->is_moving) {
        const struct offset velocity = cluster->best->velocity;
        location->speed_m_per_s = hypot(velocity.east_m, velocity.north_m);
        location->course_deg =
            location->speed_m_per_s > 2 * cluster->best->speed_sigma_m_per_s
                ? fmod(atan2(velocity.east_m, velocity.north_m) / RAD_PER_DEG + 360, 360)
                : NAN;
    }
}

/* Returns that of nonsense. */
static double share_out(const struct fits *fits, double nonsense, double shares[MAX_FITS])
{
    const double top = fmax(fits->items[0].score, nonsense);
    double total = exp(nonsense - top);
    for (size_t i = 0; i < fits->count; i++) {
        total += shares[i] = exp(fits->items[i].score - top);
    }
    for (size_t i = 0; i < fits->count; i++) {
        shares[i] /= total;
    }
    return exp(nonsense - top) / total;
}

static void list_candidates(const struct fits *fits, struct cluster cluster,
                            double shares[MAX_FITS], struct speck *specks,
                            struct location *location)
{
    struct location_candidate *list = location->candidates;
    for (; cluster.best != NULL && location->candidate_count < LOCATION_MAX_CANDIDATES;
         cluster = next_cluster(fits, shares)) {
        if (cluster.probability >= NOTABLE_PROBABILITY) {
            size_t place = location->candidate_count++;
            for (; place > 0 && list[place - 1].probability < cluster.probability; place--) {
                list[place] = list[place - 1];
            }
            list[place] = sum_up(fits, &cluster, LOCATION_CONFIDENCE, specks);
        }
    }
}

enum sky_verdict fits_verdict(const struct fits *fits, const struct sight *sights,
                              size_t sight_count, struct location *location)
{
    if (fits->count == 0) {
        return SKY_NO_FIT;
    }
    double shares[MAX_FITS];
    const double nonsense = share_out(fits, nonsense_score(sights, sight_count), shares);
    struct location found = location_begin(LOCATION_BY_SATELLITE);
    const struct tally tally = tally_of(&fits->items[0], sights, sight_count);
    found.evidence = tally.evidence;
    const struct cluster cluster = next_cluster(fits, shares);
    if (cluster.best == NULL || nonsense > 0.5 ||
        tally.evidence.copies <= tally.evidence.rejected_copies) {
        return SKY_NO_FIT;
    }
    struct speck *specks = malloc(fits->count * SPECKS_PER_FIT * sizeof *specks);
    if (specks == NULL) {
        return SKY_OUT_OF_MEMORY;
    }
    if (cluster.probability >= SURE_PROBABILITY) {
        note_movement(fits, &cluster, &found);
    }
    if (cluster.probability >= SURE_PROBABILITY && is_checked(&tally, cluster.best)) {
        const struct location_candidate answer =
            sum_up(fits, &cluster, LOCATION_CONFIDENCE / cluster.probability, specks);
        found.place = answer.place;
        found.uncertainty_m = answer.uncertainty_m;
    } else {
        list_candidates(fits, cluster, shares, specks, &found);
    }
    free(specks);
    *location = found;
    return location_has_place(location) ? SKY_LOCATED : SKY_UNSETTLED;
}
