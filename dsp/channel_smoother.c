#include "dsp/channel_smoother.h"

#include "dsp/arithmetic.h"
#include "dsp/channel_filter.h"

/* A Gaussian as exp(-x* precision x + 2 Re(pull* x) + log_scale). */
struct information {
    struct state_matrix precision;
    struct state_vector pull;
    double log_scale;
};

struct channel_smoother {
    struct channel_filter filter;
    /* The likelihood of all later symbols, as a function of the state at a symbol's last piece. */
    struct information futures[MAX_PIECES][MAX_PATHS];
    struct symbols unmodulated;
};

struct channel_smoother *channel_smoother_create(struct arena *arena)
{
    return arena_calloc(arena, 1, sizeof(struct channel_smoother));
}

static struct information information_of(const struct state_vector *mean,
                                         const struct state_matrix *precision, double determinant)
{
    const struct state_vector pull = state_matrix_times(precision, mean);
    return (struct information){.precision = *precision,
                                .pull = pull,
                                .log_scale = -state_projection(mean, &pull) - log(determinant)};
}

/* The backward filter's belief is the future's likelihood times the prior, which is divided out. */
static struct information future_of(const struct channel_filter *filter, unsigned path)
{
    struct belief belief = filter->beliefs[path];
    kalman_predict_mean(&filter->dynamics[path], &belief.mean);
    kalman_predict_covariance(&filter->dynamics[path], &belief.covariance);
    struct state_matrix precision;
    const double determinant = state_matrix_invert(&belief.covariance, &precision);
    if (determinant == 0) {
        return (struct information){0};
    }
    struct information future = information_of(&belief.mean, &precision, determinant);
    state_matrix_accumulate(&future.precision, -1, &STATE_MATRIX_UNIT, &(struct state_vector){0});
    return future;
}

/* Symbols from `end` on are left out. The filter is then ready to run forwards. */
static void run_backwards(struct channel_smoother *self, const struct symbols *symbols,
                          const struct channel_model *model, size_t end)
{
    channel_filter_reset(&self->filter, symbols, model, true);
    for (size_t symbol = symbols->count; symbol-- > 0;) {
        for (unsigned path = 0; path < symbols->paths; path++) {
            self->futures[symbol][path] = future_of(&self->filter, path);
        }
        if (symbol < end) {
            channel_filter_execute(&self->filter, symbol);
        }
    }
    channel_filter_reset(&self->filter, symbols, model, false);
}

/* What all outcomes of one event share when they meet the future. */
struct junction {
    struct state_matrix past;  /* precision */
    double past_determinant;   /* of its covariance; 0 if the two cannot be joined */
    struct state_matrix joint; /* covariance */
    double log_determinant;    /* of its precision */
};

static struct junction junction_of(const struct state_matrix *covariance,
                                   const struct information *future)
{
    struct junction junction;
    junction.past_determinant = state_matrix_invert(covariance, &junction.past);
    struct state_matrix precision = junction.past;
    state_matrix_accumulate(&precision, 1, &future->precision, &(struct state_vector){0});
    const double determinant = state_matrix_invert(&precision, &junction.joint);
    junction.past_determinant = determinant > 0 ? junction.past_determinant : 0;
    junction.log_determinant = determinant > 0 ? log(determinant) : 0;
    return junction;
}

/* Returns the log of the integral of the past's belief times the future's likelihood, or that of
 * its negative if `sign` is -1. It is 0 for a future that tells nothing. */
static double join(const struct junction *junction, const struct state_vector *mean,
                   const struct information *future, double sign, struct state_vector *smoothed)
{
    *smoothed = *mean;
    if (junction->past_determinant == 0) {
        return 0;
    }
    struct information past = information_of(mean, &junction->past, junction->past_determinant);
    for (unsigned state = 0; state < STATES; state++) {
        past.pull.of[state] += sign * future->pull.of[state];
    }
    *smoothed = state_matrix_times(&junction->joint, &past.pull);
    return state_projection(&past.pull, smoothed) - junction->log_determinant + past.log_scale +
           future->log_scale;
}

/* An outcome of the forward filter, once the future is known too. */
struct hindsight {
    double log_likelihood;
    double complex gains[MAX_PATHS];
};

static void look_back(const struct channel_smoother *self, size_t symbol,
                      struct hindsight hindsights[EVENT_COUNT * MAX_PATTERNS])
{
    const struct channel_filter *filter = &self->filter;
    const struct symbols *symbols = filter->symbols;
    const struct information *futures = self->futures[symbol];
    struct junction junctions[MAX_PATHS] = {0};
    for (size_t i = 0; i < filter->outcome_count; i++) {
        const struct outcome *outcome = &filter->outcomes[i];
        double upright = 0;
        double inverted = 0;
        struct state_vector smoothed[MAX_PATHS];
        for (unsigned path = 0; path < symbols->paths; path++) {
            if (outcome->pattern == 0) {
                junctions[path] =
                    junction_of(&filter->covariances[outcome->event][path], &futures[path]);
            }
            const struct state_vector *mean = &outcome->means[path];
            if (!symbols->has_pilot) {
                inverted += join(&junctions[path], mean, &futures[path], -1, &smoothed[path]);
            }
            upright += join(&junctions[path], mean, &futures[path], 1, &smoothed[path]);
        }
        const double continued = symbols->has_pilot ? upright : log_sum(upright, inverted) - M_LN2;
        /* A jump just after the symbol leaves the past to itself. */
        const double either = filter->jump_probability > 0
                                  ? log_sum(continued, log(filter->jump_probability))
                                  : continued;
        const double trust = exp(continued - either);
        hindsights[i].log_likelihood = outcome->log_likelihood + either;
        for (unsigned path = 0; path < symbols->paths; path++) {
            const struct dynamics *dynamics = &filter->dynamics[path];
            hindsights[i].gains[path] =
                trust * dynamics_gain(dynamics, &smoothed[path]) +
                (1 - trust) * dynamics_gain(dynamics, &outcome->means[path]);
        }
    }
}

/* The posterior probability of each outcome. None is quite zero, so that every ratio is finite. */
static void weigh(const struct hindsight *hindsights, size_t count, double *weights)
{
    const double least_log_weight = -100;
    double best = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        best = fmax(best, hindsights[i].log_likelihood);
    }
    for (size_t i = 0; i < count; i++) {
        weights[i] = exp(fmax(hindsights[i].log_likelihood - best, least_log_weight));
    }
    normalize(weights, count);
}

static float bit_llr(const struct channel_filter *filter, const double *weights, unsigned rail)
{
    double sums[2] = {0, 0};
    for (size_t i = 0; i < filter->outcome_count; i++) {
        const struct outcome *outcome = &filter->outcomes[i];
        if (outcome->event == EVENT_GARBLED) {
            sums[0] += weights[i] / 2;
            sums[1] += weights[i] / 2;
        } else {
            sums[outcome->pattern >> rail & 1U] += weights[i];
        }
    }
    return (float)log(sums[0] / sums[1]);
}

void channel_smoother_detect(struct channel_smoother *smoother, const struct symbols *symbols,
                             const struct channel_model *model, struct detection *detection)
{
    *detection = (struct detection){.tail_llr = symbols->required < symbols->count
                                                    ? channel_likelihood(symbols, model).tail
                                                    : 0};
    run_backwards(smoother, symbols, model,
                  detection->tail_llr > 0 ? symbols->count : symbols->required);
    struct channel_filter *filter = &smoother->filter;
    float sign = 1; /* of the filter's gain, against the true one */
    for (size_t symbol = 0; symbol < symbols->count; symbol++) {
        channel_filter_execute(filter, symbol);
        if (symbol < symbols->known) {
            continue;
        }
        struct hindsight hindsights[EVENT_COUNT * MAX_PATTERNS];
        double weights[EVENT_COUNT * MAX_PATTERNS];
        look_back(smoother, symbol, hindsights);
        weigh(hindsights, filter->outcome_count, weights);
        for (unsigned rail = 0; rail < symbols->rails; rail++) {
            detection->llr.of[symbol][rail] = sign * bit_llr(filter, weights, rail);
        }
        double negated = 0;
        for (size_t i = 0; i < filter->outcome_count; i++) {
            negated += filter->outcomes[i].negated ? weights[i] : 0;
        }
        sign = negated > 0.5 ? -sign : sign;
        detection->slips[symbol] = (float)fmax(0, fmin(negated, 1 - negated));
    }
}

/* With the bits given, each piece is a known symbol of its own. */
static void unmodulate(const struct symbols *symbols, size_t count,
                       const struct symbol_values *bits, struct symbols *unmodulated)
{
    *unmodulated = *symbols;
    unmodulated->count = count * symbols->pieces_per_symbol;
    unmodulated->known = unmodulated->count;
    unmodulated->required = unmodulated->count;
    unmodulated->pieces_per_symbol = 1;
    unmodulated->has_pilot = true;
    for (unsigned path = 0; path < symbols->paths; path++) {
        for (size_t i = 0; i < unmodulated->count; i++) {
            const struct piece *piece = &symbols->pieces[path][i];
            unmodulated->pieces[path][i] = (struct piece){
                .pilot = piece_unmodulated(piece, bits->of[i / symbols->pieces_per_symbol]),
                .energy = piece->energy,
                .power = piece->power,
            };
        }
    }
}

void channel_smoother_estimate(struct channel_smoother *smoother, const struct symbols *symbols,
                               size_t count, const struct symbol_values *bits,
                               const struct channel_model *model, struct channel_estimate *estimate)
{
    const struct symbols *pieces = &smoother->unmodulated;
    unmodulate(symbols, count, bits, &smoother->unmodulated);
    run_backwards(smoother, pieces, model, pieces->count);
    estimate->chirp = model->chirp;
    estimate->count = pieces->count;
    estimate->start_s = pieces->start_s;
    estimate->piece_s = pieces->piece_s;
    for (size_t piece = 0; piece < pieces->count; piece++) {
        struct hindsight hindsights[EVENT_COUNT * MAX_PATTERNS];
        double weights[EVENT_COUNT * MAX_PATTERNS];
        channel_filter_execute(&smoother->filter, piece);
        look_back(smoother, piece, hindsights);
        weigh(hindsights, smoother->filter.outcome_count, weights);
        for (unsigned path = 0; path < pieces->paths; path++) {
            double complex gain = 0;
            for (size_t i = 0; i < smoother->filter.outcome_count; i++) {
                gain += weights[i] * hindsights[i].gains[path];
            }
            estimate->gains[path][piece] = (float complex)gain;
        }
    }
}
