#include "locate/sky/belief.h"

#include "util/hash.h"

#include <string.h>

static void add_unknowns(struct belief *belief, size_t count, double variance)
{
    for (; count > 0; count--) {
        const size_t added = belief->count++;
        for (size_t i = 0; i < added; i++) {
            belief->covariance[i][added] = belief->covariance[added][i] = 0;
        }
        belief->mean[added] = 0;
        belief->covariance[added][added] = variance;
    }
}

static void set_covariance(struct belief *belief, size_t a, size_t b, double value)
{
    belief->covariance[a][b] = belief->covariance[b][a] = value;
}

void belief_begin(struct belief *belief, const struct regime *regime, struct spread place)
{
    belief->count = belief->owner_count = 0;
    add_unknowns(belief, COMMON_UNKNOWNS, 0);
    set_covariance(belief, PLACE_EAST, PLACE_EAST, place.east_m2);
    set_covariance(belief, PLACE_NORTH, PLACE_NORTH, place.north_m2);
    set_covariance(belief, PLACE_EAST, PLACE_NORTH, place.cross_m2);
    belief->mean[HEIGHT] = regime->mean_height_m;
    set_covariance(belief, HEIGHT, HEIGHT, pow(regime->height_m, 2));
    for (size_t axis = 0; axis < 2; axis++) {
        const double variance = pow(regime->speed_m_per_s, 2);
        set_covariance(belief, SPEED_EAST + axis, SPEED_EAST + axis, variance);
        set_covariance(belief, LATEST_SPEED_EAST + axis, SPEED_EAST + axis, variance);
        set_covariance(belief, LATEST_SPEED_EAST + axis, LATEST_SPEED_EAST + axis, variance);
    }
}

/* The velocity is an Ornstein-Uhlenbeck process, which is the same backwards, and the shift is its
 * integral (docs/locating-methods.md, "The filter"). */
void belief_go_back(struct belief *belief, const struct regime *regime, double seconds)
{
    const double tau = regime->keeps_course_s;
    const double lost = -expm1(-seconds / tau);
    const double variance = pow(regime->speed_m_per_s, 2);
    double(*const covariance)[MAX_UNKNOWNS] = belief->covariance;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t shift = SHIFT_EAST + axis;
        const size_t speed = SPEED_EAST + axis;
        belief->mean[shift] -= tau * lost * belief->mean[speed];
        belief->mean[speed] *= 1 - lost;
        for (size_t i = 0; i < belief->count; i++) {
            covariance[shift][i] -= tau * lost * covariance[speed][i];
            covariance[speed][i] *= 1 - lost;
        }
        for (size_t i = 0; i < belief->count; i++) {
            covariance[i][shift] -= tau * lost * covariance[i][speed];
            covariance[i][speed] *= 1 - lost;
        }
        covariance[shift][shift] +=
            variance * tau * tau * fmax(2 * seconds / tau - lost * (2 + lost), 0);
        covariance[speed][speed] += variance * lost * (2 - lost);
        set_covariance(belief, shift, speed,
                       covariance[shift][speed] - variance * tau * lost * lost);
    }
}

static bool find_owner(struct belief *belief, uint64_t key, size_t count, size_t *columns)
{
    size_t index = 0;
    while (index < belief->owner_count && belief->owners[index].key != key) {
        index++;
    }
    if (index == belief->owner_count) {
        if (belief->count + count > MAX_UNKNOWNS) {
            return false;
        }
        belief->owners[belief->owner_count++] = (struct owner){key, belief->count};
        add_unknowns(belief, count, 1);
    }
    for (size_t i = 0; i < count; i++) {
        columns[i] = belief->owners[index].first + i;
    }
    return true;
}

bool belief_columns(struct belief *belief, const struct sight *sight, size_t satellite,
                    struct columns *columns)
{
    for (size_t i = 0; i < COMMON_UNKNOWNS; i++) {
        columns->of[i] = i;
    }
    /* The lowest bit keeps the two kinds of key apart. */
    const uint64_t station =
        hash_more(0, (const char *)&sight->reception->station, sizeof(uint64_t)) | 1U;
    const uint64_t name = hash_text(sight->satellites[satellite].orbit->name) << 1U;
    return find_owner(belief, station, STATION_UNKNOWNS, columns->of + STATION_FIRST) &&
           find_owner(belief, name, SATELLITE_UNKNOWNS, columns->of + SATELLITE_FIRST);
}

static double determinant_of(const struct surprise *surprise)
{
    return surprise->covariance[0][0] * surprise->covariance[1][1] -
           surprise->covariance[0][1] * surprise->covariance[1][0];
}

double surprise_chi_squared(const struct surprise *surprise)
{
    const double *v = surprise->values;
    return (v[0] * v[0] * surprise->covariance[1][1] -
            2 * v[0] * v[1] * surprise->covariance[0][1] +
            v[1] * v[1] * surprise->covariance[0][0]) /
           determinant_of(surprise);
}

double surprise_log_density(const struct surprise *surprise)
{
    return -surprise_chi_squared(surprise) / 2 - log(2 * M_PI * sqrt(determinant_of(surprise)));
}

static double along_row(const struct row *row, const struct columns *columns, const double *values)
{
    double sum = 0;
    for (size_t i = 0; i < ROW_LENGTH; i++) {
        sum += row->slopes[i] * values[columns->of[i]];
    }
    return sum;
}

/* The covariance of each unknown with the row. */
static void project(const struct belief *belief, const struct row *row,
                    const struct columns *columns, double projected[MAX_UNKNOWNS])
{
    memset(projected, 0, belief->count * sizeof *projected);
    for (size_t k = 0; k < ROW_LENGTH; k++) {
        const double *covariances = belief->covariance[columns->of[k]];
        const double slope = row->slopes[k];
        for (size_t i = 0; i < belief->count; i++) {
            projected[i] += slope * covariances[i];
        }
    }
}

struct surprise belief_surprise(const struct belief *belief, const struct row rows[OBSERVABLES],
                                const struct columns *columns, const struct sky_copy *copy)
{
    struct surprise surprise;
    for (enum observable a = 0; a < OBSERVABLES; a++) {
        const struct measurement measured = model_measurement(copy, a);
        double projected[MAX_UNKNOWNS];
        project(belief, &rows[a], columns, projected);
        surprise.values[a] =
            measured.value - rows[a].value - along_row(&rows[a], columns, belief->mean);
        for (enum observable b = 0; b < OBSERVABLES; b++) {
            surprise.covariance[a][b] = along_row(&rows[b], columns, projected);
        }
        surprise.covariance[a][a] += measured.variance + rows[a].variance;
    }
    return surprise;
}

/* With nothing known of it before, the epoch is the measurement less all the rest of its row. */
void belief_anchor(struct belief *belief, const struct row rows[OBSERVABLES],
                   const struct columns *columns, const struct sky_copy *copy)
{
    for (enum observable a = 0; a < OBSERVABLES; a++) {
        const size_t anchored = a == PATH_LENGTH ? EPOCH : CARRIER;
        const struct measurement measured = model_measurement(copy, a);
        struct row rest = rows[a];
        rest.slopes[anchored] = 0;
        double projected[MAX_UNKNOWNS];
        project(belief, &rest, columns, projected);
        for (size_t i = 0; i < belief->count; i++) {
            set_covariance(belief, anchored, i, -projected[i]);
        }
        belief->mean[anchored] =
            measured.value - rest.value - along_row(&rest, columns, belief->mean);
        belief->covariance[anchored][anchored] =
            along_row(&rest, columns, projected) + measured.variance + rest.variance;
    }
}

void belief_update(struct belief *belief, const struct row rows[OBSERVABLES],
                   const struct columns *columns, const struct sky_copy *copy)
{
    for (enum observable a = 0; a < OBSERVABLES; a++) {
        const struct measurement measured = model_measurement(copy, a);
        double gains[MAX_UNKNOWNS];
        project(belief, &rows[a], columns, gains);
        const double sigma =
            sqrt(along_row(&rows[a], columns, gains) + measured.variance + rows[a].variance);
        const double sigmas =
            (measured.value - rows[a].value - along_row(&rows[a], columns, belief->mean)) / sigma;
        for (size_t i = 0; i < belief->count; i++) {
            gains[i] /= sigma;
        }
        for (size_t i = 0; i < belief->count; i++) {
            belief->mean[i] += gains[i] * sigmas;
            for (size_t k = 0; k < belief->count; k++) {
                belief->covariance[i][k] -= gains[i] * gains[k];
            }
        }
    }
}
