#include "dsp/channel_fit.h"

#include "dsp/arithmetic.h"
#include "dsp/channel_filter.h"

/* Log-odds of a steady carrier against any one changing model, of which many are tried. */
static const double steady_log_odds = 4;
/* A step of the search has to gain this much log-likelihood. */
static const double least_gain = 0.7;
/* About one in each burst. Rarer jumps would be noticed later, and commoner ones cost more noise.
 */
static const double jumps_per_s = 1;
/* A little under the 0.7 of a flat spectrum, since fading has more of its power at the edges. */
static const double flat_damping = 0.6;

static double log_posterior(const struct symbols *symbols, const struct channel_model *model)
{
    return channel_likelihood(symbols, model).total -
           (channel_is_steady(model) ? 0 : steady_log_odds);
}

/* Keeps the model if it is better, and returns its log-likelihood. */
static double offer(const struct symbols *symbols, struct channel_fit *fit,
                    const struct channel_model *model, double margin)
{
    const double likelihood = log_posterior(symbols, model);
    if (likelihood > fit->log_likelihood + margin) {
        fit->log_likelihood = likelihood;
        fit->best = *model;
    }
    return likelihood;
}

static double duration_s(const struct symbols *symbols)
{
    return (double)symbols_piece_count(symbols) * symbols->piece_s;
}

/* What was received beyond the noise, and no less than the scatter of that measurement. */
static void measure_power(const struct symbols *symbols, struct channel_model *model)
{
    for (unsigned path = 0; path < symbols->paths; path++) {
        double excess = 0;
        double energy = 0;
        double samples = 0;
        for (size_t i = 0; i < symbols->required * symbols->pieces_per_symbol; i++) {
            const struct piece *piece = &symbols->pieces[path][i];
            excess += piece->energy > 0 ? piece->power - (float)symbols->rails : 0;
            energy += piece->energy;
            samples += symbols->rails;
        }
        model->power[path] = energy > 0 ? fmax(excess, 2 * sqrt(samples)) / energy : 0;
    }
}

/* Moves one member of the best model to the top of the parabola through three likelihoods. */
static void climb_parabola(const struct symbols *symbols, struct channel_fit *fit, size_t member,
                           double step)
{
    struct channel_model model = fit->best;
    double *value = (double *)((char *)&model + member);
    const double middle = *value;
    const double here = fit->log_likelihood;
    *value = middle - step;
    const double below = offer(symbols, fit, &model, 0);
    *value = middle + step;
    const double above = offer(symbols, fit, &model, 0);
    *value = middle + step * parabola_peak(below, here, above);
    offer(symbols, fit, &model, 0);
}

/* Each step bends the ends of the burst by a third of a radian. */
static void refine_chirp(const struct symbols *symbols, struct channel_fit *fit)
{
    const double frequency_step_cycles = 0.1;
    const double drift_step_cycles = 0.6;
    const double length_s = duration_s(symbols);
    climb_parabola(symbols, fit, offsetof(struct channel_model, chirp.frequency_hz),
                   frequency_step_cycles / length_s);
    climb_parabola(symbols, fit, offsetof(struct channel_model, chirp.drift_hz_per_s),
                   drift_step_cycles / (length_s * length_s));
}

/* The values that a parameter steps through. The likelihood changes little within one factor. */
struct ladder {
    double factor;
    double low;
    double high;
};
static const struct ladder spreads_hz = {.factor = 1.6, .low = 0.3, .high = 600};
static const struct ladder linewidths_hz = {.factor = 3, .low = 0.1, .high = 200};
static const struct ladder shares = {.factor = 3, .low = 1e-3, .high = 1};
static const struct ladder dampings = {.factor = 2.5, .low = 0.03, .high = 1};
static const struct ladder noises = {.factor = 1.3, .low = 0.99, .high = INFINITY};

/* Each moves one parameter a step up or down, and returns false at its limit. */
typedef bool move(struct channel_model *model, int direction);

static bool scale_within(double *value, const struct ladder *ladder, int direction)
{
    const double before = *value;
    *value = direction > 0 ? fmax(before * ladder->factor, ladder->low) : before / ladder->factor;
    *value = *value < ladder->low ? 0 : *value;
    return *value <= ladder->high && *value != before;
}

static bool move_spread(struct channel_model *model, int direction)
{
    return model->scattered_share > 0 && scale_within(&model->spread_hz, &spreads_hz, direction) &&
           model->spread_hz > 0;
}

static bool move_offset(struct channel_model *model, int direction)
{
    model->offset_hz += direction * model->spread_hz / 3;
    return model->scattered_share > 0;
}

static bool move_share(struct channel_model *model, int direction)
{
    /* Halves lead from 1 to 0.5, and thirds from there down. */
    const double share = model->scattered_share;
    model->scattered_share = direction > 0 ? fmin(shares.high, shares.factor * share)
                                           : share / (share > 0.6 ? 2 : shares.factor);
    return share > 0 && model->scattered_share != share && model->scattered_share > shares.low;
}

static bool move_linewidth(struct channel_model *model, int direction)
{
    return model->scattered_share < 1 &&
           scale_within(&model->linewidth_hz, &linewidths_hz, direction);
}

static bool move_damping(struct channel_model *model, int direction)
{
    model->damping *= direction > 0 ? dampings.factor : 1 / dampings.factor;
    return model->scattered_share > 0 && model->damping < dampings.high &&
           model->damping > dampings.low;
}

/* A direct ray's chirp is known too well for such steps. */
static bool move_drift(struct channel_model *model, int direction)
{
    const double hz_per_s_for_each_hz = 2;
    model->chirp.drift_hz_per_s += direction * hz_per_s_for_each_hz * model->spread_hz;
    return model->scattered_share == 1;
}

/* The noise was measured, so it can only have been missed. */
static bool move_noise(struct channel_model *model, int direction)
{
    model->noise *= direction > 0 ? noises.factor : 1 / noises.factor;
    return model->noise > noises.low;
}

/* Goes on in whichever direction gains. Returns whether one did. */
static bool climb(const struct symbols *symbols, struct channel_fit *fit, move *step)
{
    enum { MAX_STEPS = 8 };
    const double start = fit->log_likelihood;
    for (int direction = 1; direction >= -1 && fit->log_likelihood == start; direction -= 2) {
        for (unsigned i = 0; i < MAX_STEPS; i++) {
            struct channel_model model = fit->best;
            const double before = fit->log_likelihood;
            if (!step(&model, direction) ||
                offer(symbols, fit, &model, least_gain) <= before + least_gain) {
                break;
            }
        }
    }
    return fit->log_likelihood > start;
}

/* Coordinate ascent. A parameter that has settled is left alone. */
static void climb_all(const struct symbols *symbols, struct channel_fit *fit)
{
    static move *const moves[] = {move_spread,    move_offset, move_share,  move_spread,
                                  move_linewidth, move_drift,  move_damping};
    enum { MOVES = sizeof moves / sizeof moves[0], ROUNDS = 2 };
    bool settled[MOVES] = {false};
    for (unsigned round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < MOVES; i++) {
            settled[i] = settled[i] || !climb(symbols, fit, moves[i]);
        }
    }
}

/* Where the search for a changing channel starts, from the slowest to the fastest. */
static const struct start {
    double scattered_share;
    double spread_hz;
    double linewidth_hz;
    bool keeps_drift; /* fading can pass for drift */
} starts[] = {
    {.keeps_drift = true},
    {.scattered_share = 0.17, .spread_hz = 3, .keeps_drift = true},
    {.scattered_share = 0.17, .spread_hz = 60, .keeps_drift = true},
    {.linewidth_hz = 2.7, .keeps_drift = true},
    {.scattered_share = 1, .spread_hz = 4},
    {.scattered_share = 1, .spread_hz = 10, .keeps_drift = true},
    {.scattered_share = 1, .spread_hz = 25},
    {.scattered_share = 1, .spread_hz = 100},
};
/* If none of these first ones beats a steady carrier, no later one would. */
enum { GENTLE_STARTS = 3 };

static void try_starts(const struct symbols *symbols, struct channel_fit *fit)
{
    const struct channel_model steady = fit->best;
    for (size_t i = 0; i < sizeof starts / sizeof starts[0]; i++) {
        if (i == GENTLE_STARTS && channel_is_steady(&fit->best)) {
            return;
        }
        struct channel_model model = steady;
        model.scattered_share = starts[i].scattered_share;
        model.spread_hz = starts[i].spread_hz;
        model.linewidth_hz = starts[i].linewidth_hz;
        model.chirp.drift_hz_per_s *= starts[i].keeps_drift ? 1 : 0;
        model.jumps_per_s = jumps_per_s;
        offer(symbols, fit, &model, 0);
    }
}

/* What a model that trusts the channel less multiplies by, and gives a steady carrier. */
static const struct {
    double spread, scatter, linewidth, jumps;
    double steady_share, steady_turns; /* in the burst */
    double loose_turns;
} wary = {.spread = 1.5,
          .scatter = 2,
          .linewidth = 2,
          .jumps = 3,
          .steady_share = 0.1,
          .steady_turns = 2,
          .loose_turns = 4};

static void choose_wary_model(const struct symbols *symbols, struct channel_fit *fit)
{
    fit->wary = fit->best;
    fit->wary.jumps_per_s = wary.jumps * jumps_per_s;
    if (fit->best.scattered_share > 0) {
        fit->wary.spread_hz *= wary.spread;
        fit->wary.damping = flat_damping;
        fit->wary.scattered_share = fmin(1, wary.scatter * fit->best.scattered_share);
    } else {
        fit->wary.spread_hz = wary.steady_turns / duration_s(symbols);
        fit->wary.scattered_share = wary.steady_share;
    }
    fit->wary.linewidth_hz *= wary.linewidth;
    fit->wary_odds = exp(fmin(0, log_posterior(symbols, &fit->wary) - fit->log_likelihood));
}

void channel_fit(const struct symbols *symbols, const struct chirp *line, struct channel_fit *fit)
{
    const struct chirp at_middle = {.epoch_s = symbols->start_s + duration_s(symbols) / 2};
    fit->best = (struct channel_model){
        .chirp = chirp_product(line, &at_middle), .damping = flat_damping, .noise = 1};
    measure_power(symbols, &fit->best);
    fit->log_likelihood = log_posterior(symbols, &fit->best);
    refine_chirp(symbols, fit);
    try_starts(symbols, fit);
    if (!channel_is_steady(&fit->best)) {
        climb_all(symbols, fit);
    }
}

void channel_refit(const struct symbols *symbols, struct channel_fit *fit)
{
    measure_power(symbols, &fit->best);
    fit->log_likelihood = log_posterior(symbols, &fit->best);
    if (fit->best.scattered_share < 1 && fit->best.linewidth_hz < 1) {
        refine_chirp(symbols, fit);
    }
    climb(symbols, fit, move_noise);
    choose_wary_model(symbols, fit);
}

void channel_fit_loosen(const struct symbols *symbols, struct channel_fit *fit)
{
    struct channel_model *model = &fit->best;
    model->spread_hz = wary.spread * (channel_spread_hz(model) + fabs(model->offset_hz)) +
                       wary.loose_turns / duration_s(symbols);
    model->offset_hz *= model->scattered_share;
    model->scattered_share = 1;
    model->linewidth_hz = 0;
    model->damping = flat_damping;
    fit->log_likelihood = log_posterior(symbols, model);
    choose_wary_model(symbols, fit);
}
