#include "locate/sky/fit.h"

/* A prior this wide is flat beside any fit, and keeps a step of Gauss and Newton within reason. */
#define FLAT_PRIOR_M 400e3
/* A beacon is anywhere on the half of the Earth that shares satellites with the station. */
#define POSSIBLE_AREA_M2 (2 * M_PI * EARTH_MEAN_RADIUS_M * EARTH_MEAN_RADIUS_M)
/* After a step this short, the curve of a wavefront has left an error of a few metres. */
#define SETTLED_M 15e3
/* In the log of the odds: three or four copies more. */
#define HOPELESS_LAG 60.0

enum { MOST_STEPS = 6 };

static void look(struct fitter *fitter, const struct fit *fit, const struct horizon *origin,
                 size_t index)
{
    struct prospect *prospect = &fitter->prospect;
    const struct offset shift = {fitter->belief.mean[SHIFT_EAST], fitter->belief.mean[SHIFT_NORTH]};
    const struct horizon beacon = horizon_at(horizon_place(origin, shift));
    prospect->sight = &fitter->sights[index];
    prospect->visible_count = 0;
    for (size_t i = 0; i < prospect->sight->count; i++) {
        prospect->is_visible[i] =
            model_rows(prospect->sight, i, &beacon, shift, fit->regime, prospect->rows[i]);
        prospect->visible_count += prospect->is_visible[i];
    }
}

/* Returns the copies that belong. */
static struct matching take_sight(struct fitter *fitter, const struct matching *matching,
                                  struct fit *fit)
{
    const struct prospect *prospect = &fitter->prospect;
    const struct sky_reception *reception = prospect->sight->reception;
    struct matching kept = matching_none();
    unsigned count = 0;
    for (size_t i = 0; i < reception->copy_count; i++) {
        const int satellite = matching->satellites[i];
        struct columns columns;
        if (satellite == UNMATCHED || !prospect->is_visible[satellite] ||
            !belief_columns(&fitter->belief, prospect->sight, (size_t)satellite, &columns)) {
            continue;
        }
        const struct row *rows = prospect->rows[satellite];
        if (count == 0) {
            belief_anchor(&fitter->belief, rows, &columns, &reception->copies[i]);
        } else {
            const struct surprise surprise =
                belief_surprise(&fitter->belief, rows, &columns, &reception->copies[i]);
            const double log_odds = copy_log_odds(prospect, &surprise);
            if (!(log_odds > 0)) {
                continue;
            }
            belief_update(&fitter->belief, rows, &columns, &reception->copies[i]);
            fit->score += log_odds;
            fit->chi_squared += surprise_chi_squared(&surprise);
            fit->degrees += OBSERVABLES;
        }
        kept.satellites[i] = (short)satellite;
        count++;
    }
    if (count < 2) {
        return matching_none();
    }
    /* The anchor too is true, and came through one of the satellites. */
    fit->score +=
        log((1 - FALSE_COPY_PROBABILITY) / (prospect->visible_count * FALSE_COPY_PROBABILITY));
    return kept;
}

/* One run of the filter, about the fit's place. With `records` it matches afresh. Returns how far
 * that has moved, or NAN. */
static double run(struct fitter *fitter, struct fit *fit, struct spread prior, double *records)
{
    const bool matches = records != NULL;
    const struct horizon origin = horizon_at(fit->place);
    struct belief *belief = &fitter->belief;
    belief_begin(belief, fit->regime, prior);
    /* The prior's peak stands for an even density over all the places that are possible. */
    fit->score =
        log(fit->regime->prior * 2 * M_PI *
            sqrt(prior.east_m2 * prior.north_m2 - pow(prior.cross_m2, 2)) / POSSIBLE_AREA_M2);
    fit->chi_squared = 0;
    fit->degrees = 0;
    double utc_s = fitter->sights[0].reception->utc_s;
    for (size_t i = 0; i < fitter->count; i++) {
        if (!matches && !matching_has_any(&fit->matchings[i])) {
            continue;
        }
        belief_go_back(belief, fit->regime, utc_s - fitter->sights[i].reception->utc_s);
        utc_s = fitter->sights[i].reception->utc_s;
        look(fitter, fit, &origin, i);
        const struct matching matching =
            matches ? match_copies(&fitter->prospect, belief) : fit->matchings[i];
        fit->matchings[i] = take_sight(fitter, &matching, fit);
        if (matches) {
            records[i] = fmax(records[i], fit->score);
            if (fit->score < records[i] - HOPELESS_LAG) {
                return NAN;
            }
        }
    }
    const struct offset step = {belief->mean[PLACE_EAST], belief->mean[PLACE_NORTH]};
    fit->place = horizon_place(&origin, step);
    fit->spread = (struct spread){belief->covariance[PLACE_EAST][PLACE_EAST],
                                  belief->covariance[PLACE_NORTH][PLACE_NORTH],
                                  belief->covariance[PLACE_EAST][PLACE_NORTH]};
    fit->velocity =
        (struct offset){belief->mean[LATEST_SPEED_EAST], belief->mean[LATEST_SPEED_NORTH]};
    fit->speed_sigma_m_per_s = sqrt(belief->covariance[LATEST_SPEED_EAST][LATEST_SPEED_EAST] +
                                    belief->covariance[LATEST_SPEED_NORTH][LATEST_SPEED_NORTH]);
    return fit->degrees > 0 ? hypot(step.east_m, step.north_m) : NAN;
}

/* Where the lines of equal delay and of equal frequency touch, a fit never quite comes to rest. It
 * is loose there, and must still count as a rival. */
bool fit_settle(struct fitter *fitter, struct fit *fit)
{
    const struct spread flat = {FLAT_PRIOR_M * FLAT_PRIOR_M, FLAT_PRIOR_M * FLAT_PRIOR_M, 0};
    double step_m = INFINITY;
    for (int i = 0; i < MOST_STEPS && step_m > SETTLED_M; i++) {
        step_m = run(fitter, fit, flat, NULL);
    }
    return step_m <= fmax(SETTLED_M, 3 * sqrt(fit->spread.east_m2 + fit->spread.north_m2));
}

bool fit_match(struct fitter *fitter, struct fit *fit, double records[SKY_MAX_RECEPTIONS])
{
    return !isnan(run(fitter, fit, fit->spread, records));
}
