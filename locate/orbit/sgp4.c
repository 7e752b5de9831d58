#include "locate/orbit/sgp4.h"

#define J2 0.001082616
#define J3 (-0.00000253881)
#define J4 (-0.00000165597)
#define RADII_PER_KM (1e3 / SGP4_RADIUS_M)
#define DEEP_SPACE_PERIOD_MIN 225.0

static double axis_of(double mean_motion)
{
    return pow(SGP4_KE / mean_motion, 2.0 / 3);
}

/* Two-line elements have Kozai's. */
static double brouwer_mean_motion(const struct elements *given)
{
    const double oblateness = 0.75 * J2 * (3 * pow(cos(given->inclination), 2) - 1) /
                              pow(1 - pow(given->eccentricity, 2), 1.5);
    const double a1 = axis_of(given->mean_motion);
    const double delta1 = oblateness / (a1 * a1);
    const double a0 = a1 * (1 - delta1 * (1.0 / 3 + delta1 * (1 + delta1 * 134 / 81)));
    return given->mean_motion / (1 + oblateness / (a0 * a0));
}

/* To the first order in J2. */
static double node_rate(const struct elements *epoch)
{
    const double p = axis_of(epoch->mean_motion) * (1 - pow(epoch->eccentricity, 2));
    return -1.5 * J2 * epoch->mean_motion * cos(epoch->inclination) / (p * p);
}

static struct elements secular_rates(const struct elements *epoch)
{
    const double n = epoch->mean_motion;
    const double beta = sqrt(1 - pow(epoch->eccentricity, 2));
    const double p2 = pow(axis_of(n) * beta * beta, 2);
    const double theta = cos(epoch->inclination);
    const double t2 = theta * theta;
    const double first = 0.75 * J2 * n / p2;
    const double second = first * J2 / (16 * p2);
    const double fourth = -0.46875 * J4 * n / (p2 * p2);
    return (struct elements){
        .anomaly = n + beta * (first * (3 * t2 - 1) + second * (13 + t2 * (137 * t2 - 78))),
        .perigee = first * (5 * t2 - 1) + second * (7 + t2 * (395 * t2 - 114)) +
                   fourth * (3 + t2 * (49 * t2 - 36)),
        .node =
            node_rate(epoch) + theta * (8 * second * (4 - 19 * t2) + 2 * fourth * (3 - 7 * t2))};
}

/* The density of the air falls as ((q0 - s) / (r - s))^4. */
static struct drag drag_on(const struct elements *epoch, double b_star, bool is_deep)
{
    const double n = epoch->mean_motion;
    const double e = epoch->eccentricity;
    const double a = axis_of(n);
    const double perigee_km = (a * (1 - e) - 1) / RADII_PER_KM;
    const double s_km = fmin(78, fmax(perigee_km - 78, 20));
    const double s = 1 + s_km * RADII_PER_KM;
    const double xi = 1 / (a - s);
    const double eta = a * e * xi;
    const double eta2 = eta * eta;
    const double psi2 = fabs(1 - eta2);
    const double density = b_star * pow((120 - s_km) * RADII_PER_KM * xi, 4);
    const double scale = density / pow(psi2, 3.5);
    const double t2 = pow(cos(epoch->inclination), 2);
    const double c1 = scale * n *
                      (a * (1 + 1.5 * eta2 + e * eta * (4 + eta2)) +
                       0.375 * J2 * xi / psi2 * (3 * t2 - 1) * (8 + 3 * eta2 * (8 + eta2)));
    const double flattened =
        3 * (1 - 3 * t2) * (1 - 2 * e * eta + eta2 * (1.5 - 0.5 * e * eta)) +
        0.75 * (1 - t2) * (2 * eta2 - e * eta * (1 + eta2)) * cos(2 * epoch->perigee);
    const double loss = 2 * scale * a * (1 - e * e);
    struct drag drag = {.axis = {1, -c1},
                        .longitude = {0, 0, 1.5 * c1},
                        .node = 3.5 * (1 - e * e) * node_rate(epoch) * c1,
                        .eccentricity_rate = -n * loss *
                                             (eta * (2 + eta2 / 2) + e * (0.5 + 2 * eta2) -
                                              J2 * xi / (a * psi2) * flattened)};
    if (is_deep || perigee_km < 220) {
        return drag;
    }
    const double d2 = 4 * a * xi * c1 * c1;
    const double d3 = d2 * xi * c1 * (17 * a + s) / 3;
    const double d4 = d2 * a * pow(xi * c1, 2) * (221 * a + 31 * s) / 6;
    drag.axis[2] = -d2;
    drag.axis[3] = -d3;
    drag.axis[4] = -d4;
    drag.longitude[3] = d2 + 2 * c1 * c1;
    drag.longitude[4] = (3 * d3 + c1 * (12 * d2 + 10 * c1 * c1)) / 4;
    drag.longitude[5] =
        (3 * d4 + 12 * c1 * d3 + 6 * d2 * d2 + 15 * c1 * c1 * (2 * d2 + c1 * c1)) / 5;
    drag.eccentricity_swing = -loss * (1 + 2.75 * eta * (eta + e) + e * eta * eta2);
    drag.eta = eta;
    if (e > 1e-4) { /* a circle has no perigee */
        drag.perigee_rate =
            -2 * density * xi * J3 / J2 * n * sin(epoch->inclination) * cos(epoch->perigee) / e;
        drag.anomaly_swing = -2 * density / (3 * e * eta);
    }
    return drag;
}

struct sgp4 sgp4_start(const struct element_set *set)
{
    struct sgp4 model = {.epoch = set->elements};
    model.epoch.mean_motion = brouwer_mean_motion(&set->elements);
    model.is_deep = 2 * M_PI / model.epoch.mean_motion >= DEEP_SPACE_PERIOD_MIN;
    model.rates = secular_rates(&model.epoch);
    model.drag = drag_on(&model.epoch, set->drag, model.is_deep);
    if (model.is_deep) {
        const double perigee_rate = model.rates.perigee;
        model.lunisolar = lunisolar_start(&model.epoch, set->epoch_utc_s);
        elements_add(&model.rates, &model.lunisolar.rates, 1);
        model.resonance =
            resonance_start(&model.epoch, set->epoch_utc_s, &model.rates, perigee_rate);
    }
    return model;
}

static double polynomial(const double *coefficients, size_t count, double x)
{
    double sum = 0;
    while (count > 0) {
        sum = sum * x + coefficients[--count];
    }
    return sum;
}

static bool mean_elements(const struct sgp4 *model, double minutes, struct elements *mean)
{
    const struct elements *epoch = &model->epoch;
    const struct drag *drag = &model->drag;
    *mean = *epoch;
    elements_add(mean, &model->rates, minutes);
    mean->node += drag->node * minutes * minutes;
    const double shift = drag->perigee_rate * minutes +
                         drag->anomaly_swing * (pow(1 + drag->eta * cos(mean->anomaly), 3) -
                                                pow(1 + drag->eta * cos(epoch->anomaly), 3));
    mean->anomaly += shift;
    mean->perigee -= shift;
    mean->eccentricity += drag->eccentricity_rate * minutes +
                          drag->eccentricity_swing * (sin(mean->anomaly) - sin(epoch->anomaly));
    resonance_apply(&model->resonance, minutes, mean);
    mean->mean_motion /= pow(fabs(polynomial(drag->axis, 5, minutes)), 3);
    mean->anomaly += epoch->mean_motion * polynomial(drag->longitude, 6, minutes);
    if (!(mean->mean_motion > 0 && mean->eccentricity >= -0.001 && mean->eccentricity < 1)) {
        return false;
    }
    mean->eccentricity = fmax(mean->eccentricity, 1e-6);
    if (model->is_deep) {
        lunisolar_add_periodics(&model->lunisolar, minutes, mean);
    }
    return mean->eccentricity >= 0 && mean->eccentricity <= 1;
}

/* A satellite in the plane of its orbit. Speeds are in units of SGP4_KE. */
struct polar_state {
    double radius;
    double radial_speed;
    double cross_speed;
    double latitude_argument;
    double semi_latus_rectum;
    double beta;
};

/* With the long-period terms of J3, in variables that hold for a circle too. */
static struct polar_state solve_ellipse(const struct elements *mean)
{
    const double a = axis_of(mean->mean_motion);
    const double e = mean->eccentricity;
    const double theta = cos(mean->inclination);
    const double pear = -0.5 * J3 / J2 * sin(mean->inclination) / (a * (1 - e * e));
    const double ax = e * cos(mean->perigee);
    const double ay = e * sin(mean->perigee) + pear;
    const double argument =
        mean->anomaly + mean->perigee + pear / 2 * ax * (3 + 5 * theta) / fmax(1 + theta, 1.5e-12);
    const double perigee = atan2(ay, ax);
    const double eccentricity = hypot(ax, ay);
    const double anomaly = eccentric_anomaly(argument - perigee, eccentricity);
    const double beta = sqrt(1 - eccentricity * eccentricity);
    const double radius = a * (1 - eccentricity * cos(anomaly));
    return (struct polar_state){
        .radius = radius,
        .radial_speed = sqrt(a) * eccentricity * sin(anomaly) / radius,
        .cross_speed = sqrt(a) * beta / radius,
        .latitude_argument = perigee + atan2(beta * sin(anomaly), cos(anomaly) - eccentricity),
        .semi_latus_rectum = a * beta * beta,
        .beta = beta};
}

bool sgp4_propagate(const struct sgp4 *model, double since_epoch_s, struct motion *motion)
{
    struct elements mean;
    if (!mean_elements(model, since_epoch_s / 60, &mean)) {
        return false;
    }
    const struct polar_state polar = solve_ellipse(&mean);

    /* The short-period terms of J2. */
    const double theta = cos(mean.inclination);
    const double t2 = theta * theta;
    const double sin_2u = sin(2 * polar.latitude_argument);
    const double cos_2u = cos(2 * polar.latitude_argument);
    const double k1 = 0.5 * J2 / polar.semi_latus_rectum;
    const double k2 = k1 / polar.semi_latus_rectum;
    const double speed = k1 * mean.mean_motion / SGP4_KE;
    const double radius =
        polar.radius * (1 - 1.5 * k2 * polar.beta * (3 * t2 - 1)) + k1 / 2 * (1 - t2) * cos_2u;
    const double radial_speed = polar.radial_speed - speed * (1 - t2) * sin_2u;
    const double cross_speed = polar.cross_speed + speed * ((1 - t2) * cos_2u + 1.5 * (3 * t2 - 1));
    const double u = polar.latitude_argument - k2 / 4 * (7 * t2 - 1) * sin_2u;
    const double node = mean.node + 1.5 * k2 * theta * sin_2u;
    const double inclination = mean.inclination + 1.5 * k2 * theta * sin(mean.inclination) * cos_2u;

    const struct vector outward = orbit_direction(node, inclination, u);
    const struct vector onward = orbit_direction(node, inclination, u + M_PI_2);
    motion->position = scaled(outward, radius * SGP4_RADIUS_M);
    motion->velocity = scaled(moved(scaled(outward, radial_speed), onward, cross_speed),
                              SGP4_RADIUS_M * SGP4_KE / 60);
    return radius >= 1;
}
