#include "locate/orbit/lunisolar.h"

#include "util/geo.h"

/* The theory counts days from noon of 1899-12-31. */
#define DAYS_AT_1970 25567.5
#define SIN_OBLIQUITY 0.39785416
#define COS_OBLIQUITY 0.91744867

/* Nearer than 3 degrees to the equator, the node has no meaning, and is given no secular rate. */
#define LEAST_INCLINATION 5.2359877e-2
/* Under this, the periodic terms are applied in Lyddane's variables. */
#define LYDDANE_INCLINATION 0.2

/* A body's orbit against the equator. */
struct body_orbit {
    double strength; /* C: its perturbation coefficient */
    double inclination;
    double perigee;
    double node;
};

/* X1 to X8 are direction cosines between the two orbits, and a1 to a6 those before the turn by the
 * satellite's perigee. Index 0 is unused, so that the numbers are the theory's. */
struct direction_cosines {
    double a[7];
    double x[9];
};

static struct direction_cosines relate(const struct elements *satellite,
                                       const struct body_orbit *body)
{
    const double cos_g = cos(body->perigee);
    const double sin_g = sin(body->perigee);
    const double cos_h = cos(satellite->node - body->node);
    const double sin_h = sin(satellite->node - body->node);
    const double cos_body = cos(body->inclination);
    const double sin_body = sin(body->inclination);
    const double cos_i = cos(satellite->inclination);
    const double sin_i = sin(satellite->inclination);
    const double a7 = -cos_g * sin_h + sin_g * cos_body * cos_h;
    const double a8 = sin_g * sin_body;
    const double a9 = sin_g * sin_h + cos_g * cos_body * cos_h;
    const double a10 = cos_g * sin_body;
    const double a[] = {0,
                        cos_g * cos_h + sin_g * cos_body * sin_h,
                        cos_i * a7 + sin_i * a8,
                        -sin_g * cos_h + cos_g * cos_body * sin_h,
                        cos_i * a9 + sin_i * a10,
                        -sin_i * a7 + cos_i * a8,
                        -sin_i * a9 + cos_i * a10};
    const double cos_w = cos(satellite->perigee);
    const double sin_w = sin(satellite->perigee);
    return (struct direction_cosines){{0, a[1], a[2], a[3], a[4], a[5], a[6]},
                                      {0, a[1] * cos_w + a[2] * sin_w, a[3] * cos_w + a[4] * sin_w,
                                       -a[1] * sin_w + a[2] * cos_w, -a[3] * sin_w + a[4] * cos_w,
                                       a[5] * sin_w, a[6] * sin_w, a[5] * cos_w, a[6] * cos_w}};
}

/* Lagrange's equations for the part of the disturbing function that is the product of the body's
 * direction cosines `p` and `q`, each of which is 0 along its perigee or 1 across it. The theory's
 * Z1, Z11, Z21 and Z31 come from (0, 0), its Z3 and the like from (1, 1), and its Z2 and the like
 * from the sum of the other two. */
static struct elements change_by(const struct elements *satellite, double strength,
                                 const struct direction_cosines *cosines, unsigned p, unsigned q)
{
    const double *a = cosines->a;
    const double *x = cosines->x;
    const double e = satellite->eccentricity;
    const double beta = sqrt(1 - e * e);
    const double z3x = 12 * x[1 + p] * x[1 + q] - 3 * x[3 + p] * x[3 + q];
    const double z =
        6 * (a[1 + 2 * p] * a[1 + 2 * q] + a[2 + 2 * p] * a[2 + 2 * q]) + (1 + e * e) * z3x;
    const double z1x =
        -6 * a[1 + 2 * p] * a[5 + q] - e * e * (24 * x[1 + p] * x[7 + q] + 6 * x[3 + p] * x[5 + q]);
    const double z2x =
        6 * a[2 + 2 * p] * a[5 + q] + e * e * (24 * x[1 + p] * x[5 + q] - 6 * x[3 + p] * x[7 + q]);
    const double scale = strength / satellite->mean_motion;
    return (struct elements){.eccentricity = -15 * e * scale * beta * x[1 + p] * x[3 + q],
                             .inclination = -scale / (2 * beta) * z1x,
                             .node = scale / (2 * beta) * z2x,
                             .perigee = scale * beta * z3x,
                             .anomaly = -scale * z};
}

static void add_body(const struct elements *satellite, const struct body_orbit *orbit,
                     struct third_body *body, struct elements *rates)
{
    const struct direction_cosines cosines = relate(satellite, orbit);
    for (unsigned p = 0; p < 2; p++) {
        for (unsigned q = 0; q < 2; q++) {
            const struct elements change = change_by(satellite, orbit->strength, &cosines, p, q);
            if (p == q) {
                elements_add(rates, &change, body->mean_motion);
                elements_add(&body->terms[1], &change, p == 0 ? -2 : 2);
            } else {
                elements_add(&body->terms[0], &change, 2);
            }
        }
    }
    /* The part that does not depend on the body's direction. */
    const double e2 = pow(satellite->eccentricity, 2);
    const double scale = orbit->strength / satellite->mean_motion;
    const struct elements central = {.perigee = -6 * scale * sqrt(1 - e2),
                                     .anomaly = scale * (14 + 6 * e2)};
    elements_add(rates, &central, body->mean_motion);
    elements_add(&body->terms[2], &central, 3 * body->eccentricity);
}

/* Its node goes round the ecliptic in 18.6 years. */
static struct body_orbit moon_orbit(double day, double perigee_longitude)
{
    const double ecliptic_node = 4.5236020 - 9.2422029e-4 * day;
    const double inclination = acos(0.91375164 - 0.03568096 * cos(ecliptic_node));
    const double node = asin(0.089683511 * sin(ecliptic_node) / sin(inclination));
    const double between_nodes =
        atan2(SIN_OBLIQUITY * sin(ecliptic_node) / sin(inclination),
              cos(node) * cos(ecliptic_node) + COS_OBLIQUITY * sin(node) * sin(ecliptic_node));
    return (struct body_orbit){.strength = 4.7968065e-7,
                               .inclination = inclination,
                               .perigee = perigee_longitude + between_nodes - ecliptic_node,
                               .node = node};
}

struct lunisolar lunisolar_start(const struct elements *epoch, double epoch_utc_s)
{
    const double day = epoch_utc_s / 86400 + DAYS_AT_1970;
    const double moon_perigee = 5.8351514 + 0.0019443680 * day;
    const struct body_orbit orbits[LUNISOLAR_BODIES] = {
        {.strength = 2.9864797e-6,
         .inclination = atan2(SIN_OBLIQUITY, COS_OBLIQUITY),
         .perigee = atan2(-0.98088458, 0.1945905)},
        moon_orbit(day, moon_perigee)};
    struct lunisolar lunisolar = {.bodies = {
                                      {.anomaly = 6.2565837 + 0.017201977 * day,
                                       .mean_motion = 1.19459e-5,
                                       .eccentricity = 0.01675},
                                      {.anomaly = 4.7199672 + 0.22997150 * day - moon_perigee,
                                       .mean_motion = 1.5835218e-4,
                                       .eccentricity = 0.05490},
                                  }};
    struct elements *rates = &lunisolar.rates;
    for (unsigned i = 0; i < LUNISOLAR_BODIES; i++) {
        add_body(epoch, &orbits[i], &lunisolar.bodies[i], rates);
    }
    const bool has_node = fabs(epoch->inclination - M_PI_2) <= M_PI_2 - LEAST_INCLINATION;
    rates->node = has_node ? rates->node / sin(epoch->inclination) : 0;
    rates->perigee -= cos(epoch->inclination) * rates->node;
    return lunisolar;
}

/* The pole of the orbit, and the longitude, stay well defined at no inclination. */
static void turn_by_lyddane(const struct elements *change, struct elements *elements)
{
    const double sin_i = sin(elements->inclination);
    const double cos_i = cos(elements->inclination);
    const double node = fmod(elements->node, 2 * M_PI);
    const double tilt = sin_i + change->inclination * cos_i;
    const double turn = atan2(change->node, tilt);
    elements->node = node + turn;
    elements->perigee += change->perigee - change->inclination * node * sin_i - cos_i * turn;
}

void lunisolar_add_periodics(const struct lunisolar *lunisolar, double minutes,
                             struct elements *elements)
{
    struct elements change = {0};
    for (unsigned i = 0; i < LUNISOLAR_BODIES; i++) {
        const struct third_body *body = &lunisolar->bodies[i];
        const double mean = body->anomaly + body->mean_motion * minutes;
        const double f = mean + 2 * body->eccentricity * sin(mean);
        elements_add(&change, &body->terms[0], sin(f) * sin(f) / 2 - 0.25);
        elements_add(&change, &body->terms[1], -sin(f) * cos(f) / 2);
        elements_add(&change, &body->terms[2], sin(f));
    }
    elements->eccentricity += change.eccentricity;
    elements->inclination += change.inclination;
    elements->anomaly += change.anomaly;
    if (elements->inclination >= LYDDANE_INCLINATION) {
        const double turn = change.node / sin(elements->inclination);
        elements->node += turn;
        elements->perigee += change.perigee - cos(elements->inclination) * turn;
    } else {
        turn_by_lyddane(&change, elements);
    }
}
