#include "locate/sky.h"

#include "locate/sky/search.h"
#include "locate/sky/verdict.h"

#include <stdlib.h>

/* docs/locating-methods.md, "Regimes", says where these come from. */
enum { AT_REST, FLYING = 9, REGIME_COUNT };
static const struct regime regimes[REGIME_COUNT] = {
    // clang-format off
    /* prior speed course shake height      clock station repeater */
    {0.78,   0.01, 600,   0,    100,  400,  0.3,  100,    0.25}, /* at rest */
    {0.03,   0.01, 600,   0,    100,  400,  0.3,  100,    2},    /* a repeater is off */
    {0.015,  0.01, 600,   0,    100,  400,  4,    100,    0.25}, /* the clock is */
    {0.005,  0.01, 600,   0,    100,  400,  60,   100,    0.4},  /* far off */
    {0.01,   0.01, 600,   0,    100,  400,  0.3,  4000,   0.25}, /* the station's place is */
    {0.08,   0.6,  3600,  0.2,  50,   200,  0.3,  100,    0.25}, /* adrift, or on foot */
    {0.025,  5,    1e6,   0.03, 50,   200,  0.3,  100,    0.25}, /* on a steady course */
    {0.025,  10,   900,   0.5,  50,   200,  0.3,  100,    0.25}, /* a boat or a car that turns */
    {0.01,   110,  1e6,   0.3,  4000, 3500, 0.3,  100,    0.25}, /* in level flight */
    {0.02,   110,  1200,  3,    4000, 3500, 0.3,  100,    0.25}, /* in flight that turns */
    // clang-format on
};

/* In the log of the odds. One burst's rival that is further behind has two copies less. */
#define LEAD_LAG 25.0
/* Such a fit has no probability to speak of. */
#define FIT_LAG 15.0
/* A fit to one burst is trusted only so far when the others are matched. */
#define MATCHING_SIGMAS 2.0
#define MATCHING_M 10e3

/* Three bursts of an FGB. */
#define STRAY_SPAN_S 90.0

enum { MOST_SEEDS = 3 };

struct locating {
    struct sight sights[SKY_MAX_RECEPTIONS]; /* the latest first */
    size_t count;
    struct fitter fitter;
    struct leads leads;
    struct fits starts; /* on one burst */
    struct fits fits;
};

/* Of two that are the same, the better stays. */
static void keep_fit(struct fits *fits, const struct fit *fit, double lag)
{
    struct fit *items = fits->items;
    size_t place = 0;
    while (place < fits->count &&
           !(items[place].regime == fit->regime && fits_apart_sigmas(&items[place], fit) < 1)) {
        place++;
    }
    place -= place == MAX_FITS;
    if (place < fits->count && items[place].score >= fit->score) {
        return;
    }
    fits->count += place == fits->count;
    for (; place > 0 && items[place - 1].score < fit->score; place--) {
        items[place] = items[place - 1];
    }
    items[place] = *fit;
    while (items[fits->count - 1].score < items[0].score - lag) {
        fits->count--;
    }
}

static void find_starts(struct locating *self, size_t seed)
{
    search_globe(&self->sights[seed], &self->leads);
    self->fitter.sights = &self->sights[seed];
    self->fitter.count = 1;
    self->starts.count = 0;
    for (const struct lead *lead = self->leads.items; lead < self->leads.items + self->leads.count;
         lead++) {
        for (size_t regime = AT_REST; regime <= (lead->count > 2 ? FLYING : AT_REST);
             regime += FLYING) {
            struct fit fit = {
                .regime = &regimes[regime], .place = lead->place, .matchings = {lead->matching}};
            if (fit_settle(&self->fitter, &fit)) {
                keep_fit(&self->starts, &fit, LEAD_LAG);
            }
        }
    }
}

static void follow_starts(struct locating *self, size_t seed)
{
    const double since_s = self->sights[0].reception->utc_s - self->sights[seed].reception->utc_s;
    const double widening = MATCHING_SIGMAS * MATCHING_SIGMAS;
    self->fitter.sights = self->sights;
    self->fitter.count = self->count;
    double records[REGIME_COUNT][SKY_MAX_RECEPTIONS] = {{0}};
    for (const struct fit *start = self->starts.items;
         start < self->starts.items + self->starts.count; start++) {
        for (const struct regime *regime = regimes; regime < regimes + REGIME_COUNT; regime++) {
            const double slack_m2 = pow(MATCHING_M, 2) + pow(regime->speed_m_per_s * since_s, 2);
            struct fit fit = {.regime = regime,
                              .place = start->place,
                              .spread = {widening * start->spread.east_m2 + slack_m2,
                                         widening * start->spread.north_m2 + slack_m2,
                                         widening * start->spread.cross_m2}};
            if (fit_match(&self->fitter, &fit, records[regime - regimes]) &&
                fit_settle(&self->fitter, &fit)) {
                keep_fit(&self->fits, &fit, FIT_LAG);
            }
        }
    }
}

static bool is_explained(const struct locating *self, size_t sight)
{
    return self->fits.count > 0 && matching_has_any(&self->fits.items[0].matchings[sight]);
}

/* Of those that are not explained yet if there are any, the one with the most copies, and of those
 * the latest. `tried` has a bit for each sight. */
static size_t next_seed(const struct locating *self, uint64_t tried)
{
    size_t best = 0;
    size_t best_rank = 0;
    for (size_t i = 0; i < self->count; i++) {
        const size_t rank =
            self->sights[i].reception->copy_count + (is_explained(self, i) ? 0 : SKY_MAX_COPIES);
        if ((tried >> i & 1U) == 0 && rank > best_rank) {
            best = i;
            best_rank = rank;
        }
    }
    return best;
}

/* Another burst is tried if the first had a false copy, or left much unexplained. */
static enum sky_verdict solve(struct locating *self, struct location *location)
{
    enum sky_verdict verdict = SKY_NO_FIT;
    uint64_t tried = 0;
    self->fits.count = 0;
    for (size_t turn = 0; turn < MOST_SEEDS && turn < self->count; turn++) {
        const size_t seed = next_seed(self, tried);
        tried |= UINT64_C(1) << seed;
        find_starts(self, seed);
        follow_starts(self, seed);
        *location = (struct location){.method = LOCATION_NONE};
        verdict = fits_verdict(&self->fits, self->sights, self->count, location);
        if (verdict != SKY_NO_FIT &&
            4 * location->evidence.rejected_copies < location->evidence.copies) {
            break;
        }
    }
    return verdict;
}

/* If the latest bursts do not fit the earlier ones, the beacon may have been carried elsewhere.
 * They then stand alone, once they give a place or are too many to be false. */
static enum sky_verdict solve_for_latest(struct locating *self, struct location *location)
{
    const enum sky_verdict verdict = solve(self, location);
    size_t strays = 0;
    while (strays < self->count && !is_explained(self, strays)) {
        strays++;
    }
    if (strays == 0 || location->method == LOCATION_NONE) {
        return verdict;
    }
    self->count = strays;
    struct location latest;
    const enum sky_verdict of_latest = solve(self, &latest);
    if (of_latest != SKY_LOCATED &&
        self->sights[0].reception->utc_s - self->sights[strays - 1].reception->utc_s <
            STRAY_SPAN_S) {
        return verdict;
    }
    *location = latest;
    return of_latest;
}

/* Returns how many there are. */
static size_t choose_latest(const struct sky_reception *receptions, size_t count,
                            struct sky_reception latest[SKY_MAX_RECEPTIONS + 1])
{
    size_t chosen = 0;
    for (size_t i = 0; i < count; i++) {
        struct sky_reception clean;
        if (sky_reception_clean(&receptions[i], &clean)) {
            size_t place = chosen;
            for (; place > 0 && latest[place - 1].utc_s < clean.utc_s; place--) {
                latest[place] = latest[place - 1];
            }
            latest[place] = clean;
            chosen += chosen < SKY_MAX_RECEPTIONS;
        }
    }
    return chosen;
}

enum sky_verdict sky_locate(const struct orbits *orbits, const struct sky_reception *receptions,
                            size_t count, struct location *location)
{
    struct sky_reception latest[SKY_MAX_RECEPTIONS + 1];
    const size_t chosen = choose_latest(receptions, count, latest);
    *location = (struct location){.method = LOCATION_NONE};
    if (chosen == 0) {
        return SKY_TOO_FEW_COPIES;
    }
    struct locating *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return SKY_OUT_OF_MEMORY;
    }
    for (size_t i = 0; i < chosen; i++) {
        self->count += sight_fill(&self->sights[self->count], orbits, &latest[i], latest[0].utc_s);
    }
    const enum sky_verdict verdict =
        self->count > 0 ? solve_for_latest(self, location) : SKY_NO_ORBITS;
    free(self);
    return verdict;
}
