#include "dsp/channel_filter.h"

#include "dsp/arithmetic.h"

/* The log of the probability that a symbol is garbled: one in 20,000. */
static const double garbled_log_prior = -10;
/* An outcome this far under the best, in log-likelihood, would not move the merged belief. */
static const double negligible = 16;
/* A symbol that fits this much worse than noise would make it is worth a look for an event. An
 * event's prior alone costs more. */
static const double surprise_sigmas = 2;
static const double surprise_margin = 2;
/* The odds that the filter takes the wrong sign at any one symbol, and the most that one symbol's
 * pilot may say of that, as a log-likelihood. */
static const double false_lock_odds = 1e-4;
static const double pilot_llr_limit = 4;

void channel_filter_reset(struct channel_filter *filter, const struct symbols *symbols,
                          const struct channel_model *model, bool backwards)
{
    filter->symbols = symbols;
    filter->model = model;
    filter->backwards = backwards;
    filter->thorough = true;
    filter->inversion_odds = 0;
    filter->jump_probability = model->jumps_per_s * symbols->piece_s * symbols->pieces_per_symbol;
    for (unsigned path = 0; path < symbols->paths; path++) {
        filter->dynamics[path] =
            dynamics_of(model, path, backwards ? -symbols->piece_s : symbols->piece_s);
        filter->beliefs[path] = (struct belief){.covariance = STATE_MATRIX_UNIT};
    }
    const struct series turns = {.samples = filter->turns,
                                 .count = symbols_piece_count(symbols),
                                 .start_s = symbols->start_s,
                                 .rate_hz = 1 / symbols->piece_s};
    for (size_t i = 0; i < turns.count; i++) {
        filter->turns[i] = (float)(1 / model->noise);
    }
    chirp_remove(&model->chirp, turns, filter->turns);
}

/* Carries one path through the symbol, for each pattern at once. */
static void follow_path(struct channel_filter *filter, size_t symbol, unsigned path,
                        struct outcome *outcomes, unsigned patterns)
{
    const struct symbols *symbols = filter->symbols;
    const struct dynamics *dynamics = &filter->dynamics[path];
    const enum event event = outcomes[0].event;
    const struct belief start = event == EVENT_JUMP
                                    ? (struct belief){.covariance = STATE_MATRIX_UNIT}
                                    : filter->beliefs[path];
    struct state_matrix covariance = start.covariance;
    for (unsigned pattern = 0; pattern < patterns; pattern++) {
        outcomes[pattern].means[path] = start.mean;
    }
    const double scale = event == EVENT_GARBLED ? 0 : 1;
    double spread = 1;
    for (unsigned i = 0; i < symbols->pieces_per_symbol; i++) {
        const size_t index = symbol * symbols->pieces_per_symbol +
                             (filter->backwards ? symbols->pieces_per_symbol - 1 - i : i);
        const struct piece *piece = &symbols->pieces[path][index];
        const double complex turn = scale * filter->turns[index];
        const double complex pilot = turn * piece->pilot;
        const double complex data[MAX_RAILS] = {turn * piece->data[0], turn * piece->data[1]};
        kalman_predict_covariance(dynamics, &covariance);
        const struct kalman_gain gain = kalman_update_covariance(
            dynamics, scale * piece->energy / filter->model->noise, &covariance);
        spread *= gain.spread;
        for (unsigned pattern = 0; pattern < patterns; pattern++) {
            const double complex unmodulated = pilot + ((pattern & 1U) != 0 ? -data[0] : data[0]) +
                                               ((pattern & 2U) != 0 ? -data[1] : data[1]);
            struct outcome *outcome = &outcomes[pattern];
            kalman_predict_mean(dynamics, &outcome->means[path]);
            outcome->log_likelihood +=
                kalman_update_mean(dynamics, &gain, unmodulated, &outcome->means[path]);
        }
    }
    filter->covariances[event][path] = covariance;
    const double log_spread = log(spread);
    for (unsigned pattern = 0; pattern < patterns; pattern++) {
        outcomes[pattern].log_likelihood -= log_spread;
    }
}

/* Returns the best log-likelihood among the new outcomes. */
static double add_outcomes(struct channel_filter *filter, size_t symbol, enum event event,
                           double log_prior)
{
    const struct symbols *symbols = filter->symbols;
    const unsigned rails = symbol < symbols->known || event == EVENT_GARBLED ? 0 : symbols->rails;
    const unsigned patterns = 1U << rails;
    struct outcome *outcomes = filter->outcomes + filter->outcome_count;
    filter->outcome_count += patterns;
    for (unsigned pattern = 0; pattern < patterns; pattern++) {
        outcomes[pattern].event = event;
        outcomes[pattern].pattern = pattern;
        outcomes[pattern].log_likelihood = log_prior - rails * M_LN2;
        outcomes[pattern].negated = false;
    }
    for (unsigned path = 0; path < symbols->paths; path++) {
        follow_path(filter, symbol, path, outcomes, patterns);
    }
    double best = -INFINITY;
    for (unsigned pattern = 0; pattern < patterns; pattern++) {
        best = outcomes[pattern].log_likelihood > best ? outcomes[pattern].log_likelihood : best;
    }
    return best;
}

struct received {
    double power;
    double samples;
};

static struct received received_in(const struct symbols *symbols, size_t first, size_t count)
{
    struct received received = {.power = 0, .samples = 0};
    for (unsigned path = 0; path < symbols->paths; path++) {
        const struct piece *pieces = symbols->pieces[path] + first * symbols->pieces_per_symbol;
        for (size_t i = 0; i < count * symbols->pieces_per_symbol; i++) {
            received.power += pieces[i].power;
            received.samples += pieces[i].energy > 0 ? symbols->rails : 0;
        }
    }
    return received;
}

/* The log-likelihood of Gaussian samples of this variance, against a variance of 1. */
static double log_likelihood_as_noise(struct received received, double variance)
{
    return received.power * (1 - 1 / variance) - received.samples * log(variance);
}

/* A garbled symbol is noise of whatever power it has. */
static double garbled_log_likelihood(const struct channel_filter *filter, size_t symbol)
{
    struct received received = received_in(filter->symbols, symbol, 1);
    received.power /= filter->model->noise;
    return garbled_log_prior +
           (received.power > received.samples
                ? log_likelihood_as_noise(received, received.power / received.samples)
                : 0);
}

/* Without a pilot the future cannot tell g from -g. To average the two would lose the gain, so each
 * outcome is turned to the side of the best one. */
static void align_signs(struct channel_filter *filter, const struct outcome *best)
{
    struct state_vector pulls[MAX_PATHS];
    for (unsigned path = 0; path < filter->symbols->paths; path++) {
        struct state_matrix precision;
        state_matrix_invert(&filter->covariances[best->event][path], &precision);
        pulls[path] = state_matrix_times(&precision, &best->means[path]);
    }
    for (size_t i = 0; i < filter->outcome_count; i++) {
        double agreement = 0;
        for (unsigned path = 0; path < filter->symbols->paths; path++) {
            agreement += state_projection(&pulls[path], &filter->outcomes[i].means[path]);
        }
        filter->outcomes[i].negated = agreement < 0;
    }
}

/* Matches the mean and the covariance of the mixture. */
static void merge_path(struct channel_filter *filter, unsigned path, const double *weights)
{
    struct belief merged = {0};
    for (size_t i = 0; i < filter->outcome_count; i++) {
        const struct outcome *outcome = &filter->outcomes[i];
        for (unsigned state = 0; state < STATES; state++) {
            merged.mean.of[state] +=
                (outcome->negated ? -weights[i] : weights[i]) * outcome->means[path].of[state];
        }
    }
    for (size_t i = 0; i < filter->outcome_count; i++) {
        const struct outcome *outcome = &filter->outcomes[i];
        if (weights[i] == 0) {
            continue;
        }
        struct state_vector deviation;
        for (unsigned state = 0; state < STATES; state++) {
            deviation.of[state] = (outcome->negated ? -1 : 1) * outcome->means[path].of[state] -
                                  merged.mean.of[state];
        }
        state_matrix_accumulate(&merged.covariance, weights[i],
                                &filter->covariances[outcome->event][path], &deviation);
    }
    filter->beliefs[path] = merged;
}

static double merge(struct channel_filter *filter, size_t symbol)
{
    const struct outcome *best = filter->outcomes;
    for (size_t i = 1; i < filter->outcome_count; i++) {
        best =
            filter->outcomes[i].log_likelihood > best->log_likelihood ? &filter->outcomes[i] : best;
    }
    if (!filter->symbols->has_pilot && symbol >= filter->symbols->known) {
        align_signs(filter, best);
    }
    double weights[EVENT_COUNT * MAX_PATTERNS] = {0};
    for (size_t i = 0; i < filter->outcome_count; i++) {
        const double below = best->log_likelihood - filter->outcomes[i].log_likelihood;
        weights[i] = below < negligible ? expf((float)-below) : 0;
    }
    const double sum = normalize(weights, filter->outcome_count);
    for (unsigned path = 0; path < filter->symbols->paths; path++) {
        merge_path(filter, path, weights);
    }
    return best->log_likelihood + logf((float)sum);
}

/* A gain of -g with every bit inverted fits all but the pilot, so a filter that has once taken that
 * side would keep it. This is Shiryaev's test for such a change: R' = (R + p) P(z|-g) / P(z|g). */
static void escape_false_lock(struct channel_filter *filter, size_t symbol)
{
    const struct symbols *symbols = filter->symbols;
    double llr = 0;
    for (unsigned path = 0; path < symbols->paths; path++) {
        const double complex gain =
            dynamics_gain(&filter->dynamics[path], &filter->beliefs[path].mean);
        for (size_t i = symbol * symbols->pieces_per_symbol;
             i < (symbol + 1) * symbols->pieces_per_symbol; i++) {
            llr -= 4 * creal(filter->turns[i] * symbols->pieces[path][i].pilot * conj(gain));
        }
    }
    filter->inversion_odds = (filter->inversion_odds + false_lock_odds) *
                             expf((float)clamp(llr, -pilot_llr_limit, pilot_llr_limit));
    if (filter->inversion_odds <= 1) {
        return;
    }
    filter->inversion_odds = 1 / filter->inversion_odds;
    for (unsigned path = 0; path < symbols->paths; path++) {
        for (unsigned state = 0; state < STATES; state++) {
            filter->beliefs[path].mean.of[state] *= -1;
        }
    }
}

/* What an ordinary symbol leaves unexplained is noise, with a variance equal to its mean. */
static bool is_surprising(const struct channel_filter *filter, size_t symbol, double log_likelihood)
{
    const struct received received = received_in(filter->symbols, symbol, 1);
    return received.power / filter->model->noise - log_likelihood >
           received.samples + surprise_sigmas * sqrt(received.samples) + surprise_margin;
}

double channel_filter_execute(struct channel_filter *filter, size_t symbol)
{
    filter->outcome_count = 0;
    const double ordinary = add_outcomes(filter, symbol, EVENT_NONE, -filter->jump_probability);
    const bool suspect = filter->thorough || is_surprising(filter, symbol, ordinary);
    /* A gain that can change in no other way may show its jump only over several symbols. */
    if (filter->jump_probability > 0 && (suspect || channel_spread_hz(filter->model) == 0)) {
        add_outcomes(filter, symbol, EVENT_JUMP, log(filter->jump_probability));
    }
    if (suspect) {
        add_outcomes(filter, symbol, EVENT_GARBLED, garbled_log_likelihood(filter, symbol));
    }
    const double log_likelihood = merge(filter, symbol);
    if (filter->symbols->has_pilot && symbol >= filter->symbols->known) {
        escape_false_lock(filter, symbol);
    }
    return log_likelihood;
}

struct channel_likelihood channel_likelihood(const struct symbols *symbols,
                                             const struct channel_model *model)
{
    struct channel_filter filter;
    channel_filter_reset(&filter, symbols, model, false);
    filter.thorough = false;
    struct channel_likelihood likelihood = {
        .total = log_likelihood_as_noise(received_in(symbols, 0, symbols->count), model->noise)};
    for (size_t symbol = 0; symbol < symbols->required; symbol++) {
        likelihood.total += channel_filter_execute(&filter, symbol);
    }
    /* A symbol can be garbled whether or not it was sent: by a strong burst's own power falling,
     * for one. So only what it has over that speaks for the tail. */
    for (size_t symbol = symbols->required; symbol < symbols->count; symbol++) {
        const double unsent = fmax(0, garbled_log_likelihood(&filter, symbol));
        likelihood.total += unsent;
        likelihood.tail += channel_filter_execute(&filter, symbol) - unsent;
    }
    likelihood.total += log_sum(likelihood.tail, 0) - M_LN2;
    return likelihood;
}
