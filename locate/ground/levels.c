#include "locate/ground/levels.h"

#include <stdlib.h>

/* docs/locating-methods.md, "Levels", says where these come from. */
#define USUAL_DBHZ 88.0 /* at 1 km, at a low antenna */
#define POWER_SIGMA_DB 9.0
#define SHIELDED_PROBABILITY 0.12 /* under a hull or a wreck, or with a broken antenna */
#define SHIELDING_DB 27.0
#define USUAL_EXPONENT 3.4
#define EXPONENT_SIGMA 0.45
#define MAST_GAIN_DB 6.0
#define MAST_SIGMA_DB 6.0
#define MOBILE_SIGMA_DB 4.0
#define SHADOW_SIGMA_DB 7.0
#define SHADOW_LENGTH_M 1000.0
#define MOBILE_FADING_DB 4.0
#define MAST_FADING_DB 2.0
#define NEAREST_M 50.0
#define HEARD_FROM_DBHZ 30.0
/* A station that says it listens may be on another channel, or have lost its antenna. */
#define DEAF_PROBABILITY 0.05
/* No beacon on the ground is heard further. */
#define HORIZON_M 300e3

struct choice {
    struct offset at;
    double gap_m; /* to the nearest that is chosen; negative if it is out */
};

/* What a level adds is its gap over its distance from the origin, so the choice is densest there.
 */
static size_t best_choice(const struct choice *choices, const struct ground_level *levels,
                          size_t count)
{
    size_t best = count;
    double best_worth = 0;
    for (size_t i = 0; i < count; i++) {
        const double worth =
            (choices[i].gap_m + (choices[i].gap_m >= 0) * NEAREST_M) *
            (levels[i].kind == LEVEL_UNHEARD ? 0.5 : 1) /
            (hypot(choices[i].at.east_m, choices[i].at.north_m) + 2 * SHADOW_LENGTH_M);
        if (worth > best_worth) {
            best_worth = worth;
            best = i;
        }
    }
    return best;
}

static bool choose(struct level_model *model, const struct horizon *origin,
                   const struct ground_level *levels, size_t count)
{
    struct choice *choices = calloc(count + 1, sizeof *choices);
    for (size_t i = 0; i < count && choices != NULL; i++) {
        const bool is_near =
            distance_between(horizon_at(levels[i].place).origin, origin->origin) < HORIZON_M;
        choices[i] =
            (struct choice){horizon_offset(origin, levels[i].place), is_near ? HORIZON_M : -1};
    }
    for (size_t best = 0; choices != NULL && model->count < MAX_MODELLED_LEVELS &&
                          (best = best_choice(choices, levels, count)) < count;) {
        struct modelled_level *item = &model->items[model->count++];
        *item = (struct modelled_level){
            .level = &levels[best], .at = choices[best].at, .may_be_deaf = true};
        choices[best].gap_m = -1;
        for (size_t i = 0; i < count; i++) {
            choices[i].gap_m = fmin(choices[i].gap_m, offsets_apart_m(choices[i].at, item->at));
            item->may_be_deaf &=
                levels[i].station != item->level->station || levels[i].kind == LEVEL_UNHEARD;
        }
    }
    const bool is_chosen = choices != NULL;
    free(choices);
    return is_chosen;
}

static bool is_measured(const struct ground_level *level)
{
    return level->kind == LEVEL_MEASURED && isfinite(level->cn0_dbhz);
}

static int compare_levels(const void *a, const void *b)
{
    const struct ground_level *first = ((const struct modelled_level *)a)->level;
    const struct ground_level *second = ((const struct modelled_level *)b)->level;
    if (is_measured(first) != is_measured(second)) {
        return is_measured(first) ? -1 : 1;
    }
    if (first->station != second->station) {
        return first->station < second->station ? -1 : 1;
    }
    return (first > second) - (first < second);
}

/* The beacon's power is common to all, a station's gain to its own, and a shadow to neighbours. */
static double covariance_of(const struct modelled_level *a, const struct modelled_level *b)
{
    const struct ground_level *level = a->level;
    const double gain_db = level->is_mobile ? MOBILE_SIGMA_DB : MAST_SIGMA_DB;
    const double fading_db = level->is_mobile ? MOBILE_FADING_DB : MAST_FADING_DB;
    const bool is_one_station =
        level->station == b->level->station && level->is_mobile == b->level->is_mobile;
    return pow(POWER_SIGMA_DB, 2) + (is_one_station ? pow(gain_db, 2) : 0) +
           pow(SHADOW_SIGMA_DB, 2) * exp(-offsets_apart_m(a->at, b->at) / SHADOW_LENGTH_M) +
           (a == b ? pow(fading_db, 2) / sqrt(fmax(level->bursts, 1)) : 0);
}

static double sum_of_products(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

bool level_model_fill(struct level_model *model, const struct horizon *origin,
                      const struct ground_level *levels, size_t count)
{
    model->count = model->measured_count = 0;
    if (!choose(model, origin, levels, count)) {
        return false;
    }
    qsort(model->items, model->count, sizeof *model->items, compare_levels);
    double innovations[MAX_MODELLED_LEVELS] = {0};
    double per_db[MAX_MODELLED_LEVELS] = {0};
    for (size_t i = 0; i < model->count; i++) {
        struct modelled_level *item = &model->items[i];
        const struct ground_level *level = item->level;
        double *row = model->factor[i];
        for (size_t k = 0; k <= i; k++) {
            const double rest =
                covariance_of(item, &model->items[k]) - sum_of_products(row, model->factor[k], k);
            row[k] = k < i ? rest / model->factor[k][k] : sqrt(rest);
        }
        const bool has_level = level->kind != LEVEL_UNHEARD && isfinite(level->cn0_dbhz);
        item->excess_db = (has_level ? level->cn0_dbhz : HEARD_FROM_DBHZ) - USUAL_DBHZ -
                          (level->is_mobile ? 0 : MAST_GAIN_DB);
        item->innovation = innovations[i] =
            (item->excess_db - sum_of_products(row, innovations, i)) / row[i];
        item->innovation_per_db = per_db[i] = (1 - sum_of_products(row, per_db, i)) / row[i];
        model->measured_count += is_measured(level);
    }
    return true;
}

/* For a standard normal variable that is under `bound`: the probability of that, and its mean. */
static double probability_under(double bound, double *mean)
{
    const double held = fmax(bound, -30);
    const double probability = erfc(-held * M_SQRT1_2) / 2;
    *mean = -exp(-held * held / 2) / (sqrt(2 * M_PI) * probability);
    return probability;
}

static double innovation_of(const struct modelled_level *item, double shielding_db)
{
    return item->innovation + shielding_db * item->innovation_per_db;
}

/* The path-loss exponent, given the measured levels. */
struct exponent {
    double mean;
    double variance;
};

/* Each bound in turn, given the measured levels and the mean of the bounded ones before it.
 * `losses` is each level's for an exponent of 1, and for the measured ones its innovation. */
static double bounds_log_likelihood(const struct level_model *model, const double *losses,
                                    struct exponent exponent, double shielding_db)
{
    /* Past this a bound is as good as certain, and says nothing. */
    const double certain_sigmas = 4;
    double innovations[MAX_MODELLED_LEVELS];
    for (size_t i = 0; i < model->measured_count; i++) {
        innovations[i] = innovation_of(&model->items[i], shielding_db) + exponent.mean * losses[i];
    }
    double total = 0;
    double of_station = 1;
    for (size_t i = model->measured_count; i < model->count; i++) {
        const struct modelled_level *item = &model->items[i];
        const double *row = model->factor[i];
        const double lever = losses[i] - sum_of_products(row, losses, model->measured_count);
        const double sigma = sqrt(row[i] * row[i] + exponent.variance * lever * lever);
        const double side = item->level->kind == LEVEL_UNHEARD ? 1 : -1;
        const double bound = side *
                             (item->excess_db + shielding_db + exponent.mean * losses[i] -
                              sum_of_products(row, innovations, i)) /
                             sigma;
        double mean = 0;
        of_station *= bound < certain_sigmas ? probability_under(bound, &mean) : 1;
        innovations[i] = side * mean;
        if (i + 1 == model->count || item[1].level->station != item->level->station) {
            const double deaf = item->may_be_deaf ? DEAF_PROBABILITY : 1e-30;
            total += log(deaf + (1 - deaf) * of_station);
            of_station = 1;
        }
    }
    return total;
}

/* The measured levels are linear in the exponent, so its integral is a Gaussian's. */
static double log_likelihood_under(const struct level_model *model, const double *losses,
                                   double shielding_db)
{
    double precision = 1 / pow(EXPONENT_SIGMA, 2);
    double pull = USUAL_EXPONENT * precision;
    double squares = 0;
    for (size_t i = 0; i < model->measured_count; i++) {
        const double innovation = innovation_of(&model->items[i], shielding_db);
        precision += losses[i] * losses[i];
        pull -= losses[i] * innovation;
        squares += innovation * innovation;
    }
    const struct exponent exponent = {pull / precision, 1 / precision};
    return (pull * exponent.mean - squares - log(precision)) / 2 +
           bounds_log_likelihood(model, losses, exponent, shielding_db);
}

double level_model_log_likelihood(const struct level_model *model, struct offset beacon,
                                  double side_m)
{
    double losses[MAX_MODELLED_LEVELS] = {0};
    for (size_t i = 0; i < model->count; i++) {
        const double range_m2 = pow(offsets_apart_m(model->items[i].at, beacon), 2) +
                                side_m * side_m / 6 + NEAREST_M * NEAREST_M;
        losses[i] = 5 / M_LN10 * log(range_m2 / 1e6);
        if (i < model->measured_count) {
            losses[i] =
                (losses[i] - sum_of_products(model->factor[i], losses, i)) / model->factor[i][i];
        }
    }
    const double open = log(1 - SHIELDED_PROBABILITY) + log_likelihood_under(model, losses, 0);
    const double shielded =
        log(SHIELDED_PROBABILITY) + log_likelihood_under(model, losses, SHIELDING_DB);
    return fmax(open, shielded) + log1p(exp(-fabs(open - shielded)));
}
