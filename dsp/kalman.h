/* A Kalman filter on the state of a channel model: the direct ray, the scattered rays, and their
 * rate of change. Each is scaled to a variance of 1, so knowing nothing is a mean of zero and the
 * unit matrix, whatever the model (docs/algorithms.md, "Following the channel"). */
#pragma once

#include "dsp/arithmetic.h"
#include "dsp/channel_model.h"

enum { STATE_DIRECT, STATE_SCATTERED, STATE_RATE, STATES };

struct state_vector {
    double complex of[STATES];
};

/* Hermitian, as its diagonal and upper triangle. */
struct state_matrix {
    double direct, scattered, rate;
    double complex direct_scattered, direct_rate, scattered_rate;
};

#define STATE_MATRIX_UNIT ((struct state_matrix){.direct = 1, .scattered = 1, .rate = 1})

struct belief {
    struct state_vector mean;
    struct state_matrix covariance;
};

/* The model over one step. */
struct dynamics {
    double direct_decay;
    double resonator[2][2];
    double complex scatter_turn;
    double direct_weight; /* of each state in the gain */
    double scattered_weight;
};

/* A negative step runs backwards in time, where the rate has the opposite sign. */
struct dynamics dynamics_of(const struct channel_model *model, unsigned path, double step_s);

static inline double complex dynamics_gain(const struct dynamics *dynamics,
                                           const struct state_vector *state)
{
    return dynamics->direct_weight * state->of[STATE_DIRECT] +
           dynamics->scattered_weight * state->of[STATE_SCATTERED];
}

/* m' = F m */
static inline void kalman_predict_mean(const struct dynamics *dynamics, struct state_vector *mean)
{
    const double(*f)[2] = dynamics->resonator;
    const double complex scattered = mean->of[STATE_SCATTERED] * dynamics->scatter_turn;
    const double complex rate = mean->of[STATE_RATE] * dynamics->scatter_turn;
    mean->of[STATE_DIRECT] *= dynamics->direct_decay;
    mean->of[STATE_SCATTERED] = f[0][0] * scattered + f[0][1] * rate;
    mean->of[STATE_RATE] = f[1][0] * scattered + f[1][1] * rate;
}

/* P' = F (P - 1) F* + 1, since the process is stationary with a covariance of 1. */
static inline void kalman_predict_covariance(const struct dynamics *dynamics,
                                             struct state_matrix *p)
{
    const double(*f)[2] = dynamics->resonator;
    const double complex turn = dynamics->direct_decay * conj(dynamics->scatter_turn);
    const double complex with_scattered = p->direct_scattered * turn;
    const double complex with_rate = p->direct_rate * turn;
    const double scattered = p->scattered - 1;
    const double rate = p->rate - 1;
    const double complex mixed = p->scattered_rate;
    *p = (struct state_matrix){
        .direct = 1 + dynamics->direct_decay * dynamics->direct_decay * (p->direct - 1),
        .scattered = 1 + f[0][0] * f[0][0] * scattered + f[0][1] * f[0][1] * rate +
                     2 * f[0][0] * f[0][1] * creal(mixed),
        .rate = 1 + f[1][0] * f[1][0] * scattered + f[1][1] * f[1][1] * rate +
                2 * f[1][0] * f[1][1] * creal(mixed),
        .direct_scattered = f[0][0] * with_scattered + f[0][1] * with_rate,
        .direct_rate = f[1][0] * with_scattered + f[1][1] * with_rate,
        .scattered_rate = f[0][0] * f[1][0] * scattered + f[0][1] * f[1][1] * rate +
                          f[0][0] * f[1][1] * mixed + f[0][1] * f[1][0] * conj(mixed),
    };
}

/* What a piece teaches. It does not depend on the bits, so all their values share one. */
struct kalman_gain {
    struct state_vector of_error; /* P h / S */
    double energy;
    double variance; /* of the predicted gain, over S */
    double spread;   /* S = 1 + energy h* P h */
};

static inline struct kalman_gain kalman_update_covariance(const struct dynamics *dynamics,
                                                          double energy, struct state_matrix *p)
{
    const double direct = dynamics->direct_weight;
    const double scattered = dynamics->scattered_weight;
    const double complex u[STATES] = {
        direct * p->direct + scattered * p->direct_scattered,
        direct * conj(p->direct_scattered) + scattered * p->scattered,
        conj(direct * p->direct_rate + scattered * p->scattered_rate),
    };
    const double variance = direct * creal(u[0]) + scattered * creal(u[1]);
    const double spread = 1 + energy * variance;
    const double inverse = 1 / spread;
    const double share = energy * inverse;
    p->direct -= share * squared_size(u[0]);
    p->scattered -= share * squared_size(u[1]);
    p->rate -= share * squared_size(u[2]);
    p->direct_scattered -= share * u[0] * conj(u[1]);
    p->direct_rate -= share * u[0] * conj(u[2]);
    p->scattered_rate -= share * u[1] * conj(u[2]);
    return (struct kalman_gain){
        .of_error = {{u[0] * inverse, u[1] * inverse, u[2] * inverse}},
        .energy = energy,
        .variance = variance * inverse,
        .spread = spread,
    };
}

/* Returns the piece's log-likelihood against noise alone, but for a term of -log S. */
static inline double kalman_update_mean(const struct dynamics *dynamics,
                                        const struct kalman_gain *gain, double complex unmodulated,
                                        struct state_vector *mean)
{
    const double complex predicted = dynamics_gain(dynamics, mean);
    const double complex error = unmodulated - gain->energy * predicted;
    for (unsigned i = 0; i < STATES; i++) {
        mean->of[i] += gain->of_error.of[i] * error;
    }
    return creal((unmodulated + error) * conj(predicted)) + gain->variance * squared_size(error);
}

/* Adds `weight` times the matrix, plus the outer product of `deviation` with itself. */
void state_matrix_accumulate(struct state_matrix *sum, double weight,
                             const struct state_matrix *matrix,
                             const struct state_vector *deviation);

/* Returns the determinant, or 0 and no inverse unless the matrix is positive definite. */
double state_matrix_invert(const struct state_matrix *matrix, struct state_matrix *inverse);

struct state_vector state_matrix_times(const struct state_matrix *matrix,
                                       const struct state_vector *vector);

/* The real part of a* b. */
double state_projection(const struct state_vector *a, const struct state_vector *b);
