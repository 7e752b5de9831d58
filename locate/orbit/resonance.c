#include "locate/orbit/resonance.h"

#include "locate/earth.h"

#define EARTH_TURN_RAD_PER_MIN 4.37526908801129966e-3
#define STEP_MIN 720.0

static void add_term(struct resonance *resonance, struct resonance_term term)
{
    resonance->terms[resonance->term_count++] = term;
}

/* Each amplitude is 3 n^2 / a^l times a harmonic of the Earth, a function F of the inclination and
 * a function G of the eccentricity, which are Kaula's. */
static double degree_scale(const struct elements *epoch, int degree)
{
    return 3 * pow(epoch->mean_motion, 2) * pow(epoch->mean_motion / SGP4_KE, 2.0 * degree / 3);
}

static void add_daily_terms(struct resonance *resonance)
{
    const struct elements *epoch = &resonance->epoch;
    const double e2 = pow(epoch->eccentricity, 2);
    const double c = cos(epoch->inclination);
    const double f311 = 0.9375 * (1 - c * c) * (1 + 3 * c) - 0.75 * (1 + c);
    const double amplitudes[] = {degree_scale(epoch, 3) * 2.1460748e-6 * f311 * (1 + 2 * e2),
                                 degree_scale(epoch, 2) * 2 * 1.7891679e-6 * 0.75 * pow(1 + c, 2) *
                                     (1 + e2 * (0.8125 * e2 - 2.5)),
                                 degree_scale(epoch, 3) * 3 * 2.2123015e-7 * 1.875 * pow(1 + c, 3) *
                                     (1 + e2 * (6.60937 * e2 - 6))};
    const double longitudes[] = {0.13130908, 2.8843198, 0.37448087};
    for (int order = 1; order <= 3; order++) {
        add_term(resonance, (struct resonance_term){amplitudes[order - 1], 0, order,
                                                    order * longitudes[order - 1]});
    }
}

/* G is a cubic in the eccentricity, with other coefficients above each limit. */
struct cubics {
    double limits[2];
    double coefficients[3][4];
};

static double cubic_at(const struct cubics *cubics, double e)
{
    const double *c = cubics->coefficients[(e > cubics->limits[0]) + (e > cubics->limits[1])];
    return c[0] + e * (c[1] + e * (c[2] + e * c[3]));
}

static const struct {
    int degree, order, perigees;
    double harmonic, phase;
    struct cubics g;
} half_daily[RESONANCE_MAX_TERMS] = {
    // clang-format off
    {2, 2, 2, 1.7891679e-6, 5.7686396, {{1, 1}, {{-0.0244, -0.440}}}},
    {2, 2, 0, 1.7891679e-6, 5.7686396, {{0.65, 1}, {{3.616, -13.2470, 16.2900}, {-72.099, 331.819, -508.738, 266.724}}}},
    {3, 2, 1, 3.7393792e-7, 0.95240898, {{0.65, 1}, {{-19.302, 117.3900, -228.4190, 156.5910}, {-346.844, 1582.851, -2415.925, 1246.113}}}},
    {3, 2, -1, 3.7393792e-7, 0.95240898, {{0.65, 1}, {{-18.9068, 109.7927, -214.6334, 146.5816}, {-342.585, 1554.908, -2366.899, 1215.972}}}},
    {4, 4, 2, 7.3636953e-9, 1.8014998, {{0.65, 1}, {{-41.122, 242.6940, -471.0940, 313.9530}, {-1052.797, 4758.686, -7193.992, 3651.957}}}},
    {4, 4, 0, 7.3636953e-9, 1.8014998, {{0.65, 1}, {{-146.407, 841.8800, -1629.014, 1083.4350}, {-3581.690, 16178.110, -24462.770, 12422.520}}}},
    {5, 2, 1, 1.1428639e-7, 1.0508330, {{0.65, 0.715}, {{-532.114, 3017.977, -5740.032, 3708.2760}, {1464.74, -4664.75, 3763.64}, {-5149.66, 29936.92, -54087.36, 31324.56}}}},
    {5, 2, -1, 1.1428639e-7, 1.0508330, {{0.7, 1}, {{-853.66600, 4690.2500, -8624.7700, 5341.4}, {-40023.880, 170470.89, -242699.48, 115605.82}}}},
    {5, 4, 1, 2.1765803e-9, 4.4108898, {{0.7, 1}, {{-822.71072, 4568.6173, -8491.4146, 5337.524}, {-51752.104, 218913.95, -309468.16, 146349.42}}}},
    {5, 4, -1, 2.1765803e-9, 4.4108898, {{0.7, 1}, {{-919.22770, 4988.6100, -9064.7700, 5542.21}, {-37995.780, 161616.52, -229838.20, 109377.94}}}},
    // clang-format on
};

static void add_half_daily_terms(struct resonance *resonance)
{
    const struct elements *epoch = &resonance->epoch;
    const double c = cos(epoch->inclination);
    const double s = sin(epoch->inclination);
    const double c2 = c * c;
    const double s2 = s * s;
    const double f[RESONANCE_MAX_TERMS] = {
        0.75 * pow(1 + c, 2),
        1.5 * s2,
        1.875 * s * (1 - 2 * c - 3 * c2),
        -1.875 * s * (1 + 2 * c - 3 * c2),
        26.25 * s2 * pow(1 + c, 2),
        39.375 * s2 * s2,
        9.84375 * s * (s2 * (1 - 2 * c - 5 * c2) + 0.33333333 * (-2 + 4 * c + 6 * c2)),
        s * (4.92187512 * s2 * (-2 - 4 * c + 10 * c2) + 6.56250012 * (1 + 2 * c - 3 * c2)),
        29.53125 * s * (2 - 8 * c + c2 * (-12 + 8 * c + 10 * c2)),
        29.53125 * s * (-2 - 8 * c + c2 * (12 + 8 * c - 10 * c2))};
    for (unsigned i = 0; i < RESONANCE_MAX_TERMS; i++) {
        const int longitudes = half_daily[i].order / 2;
        const double amplitude = degree_scale(epoch, half_daily[i].degree) * longitudes *
                                 half_daily[i].harmonic * f[i] *
                                 cubic_at(&half_daily[i].g, epoch->eccentricity);
        add_term(resonance, (struct resonance_term){amplitude, half_daily[i].perigees, longitudes,
                                                    half_daily[i].phase});
    }
}

/* What the resonant longitude has besides the anomaly. It also serves for their rates. */
static double longitude_less_anomaly(const struct resonance *resonance,
                                     const struct elements *elements, double sidereal_angle)
{
    return resonance->orbits_per_day * (elements->node - sidereal_angle) +
           (resonance->orbits_per_day == 1 ? elements->perigee : 0);
}

struct resonance resonance_start(const struct elements *epoch, double epoch_utc_s,
                                 const struct elements *rates, double perigee_rate)
{
    struct resonance resonance = {.epoch = *epoch,
                                  .sidereal_angle = sidereal_angle_rad(epoch_utc_s),
                                  .perigee_rate = perigee_rate};
    const double n = epoch->mean_motion;
    if (n > 0.0034906585 && n < 0.0052359877) { /* 20 to 30 hours */
        resonance.orbits_per_day = 1;
        add_daily_terms(&resonance);
    } else if (n >= 8.26e-3 && n <= 9.24e-3 && epoch->eccentricity >= 0.5) { /* 680 to 760 min */
        resonance.orbits_per_day = 2;
        add_half_daily_terms(&resonance);
    }
    resonance.longitude_rate =
        rates->anomaly - n + longitude_less_anomaly(&resonance, rates, EARTH_TURN_RAD_PER_MIN);
    return resonance;
}

/* Taylor steps of half a day from the epoch, and one for what is left. */
void resonance_apply(const struct resonance *resonance, double minutes, struct elements *elements)
{
    if (resonance->orbits_per_day == 0) {
        return;
    }
    const struct elements *epoch = &resonance->epoch;
    double n = epoch->mean_motion;
    double longitude =
        epoch->anomaly + longitude_less_anomaly(resonance, epoch, resonance->sidereal_angle);
    const long whole_steps = (long)(fabs(minutes) / STEP_MIN);
    for (long i = 0; i <= whole_steps; i++) {
        const double at = copysign((double)i * STEP_MIN, minutes);
        const double step = i < whole_steps ? copysign(STEP_MIN, minutes) : minutes - at;
        const double perigee = epoch->perigee + resonance->perigee_rate * at;
        const double longitude_rate = n + resonance->longitude_rate;
        double n_rate = 0;
        double n_acceleration = 0;
        for (unsigned k = 0; k < resonance->term_count; k++) {
            const struct resonance_term *term = &resonance->terms[k];
            const double angle =
                term->perigees * perigee + term->longitudes * longitude - term->phase;
            n_rate += term->amplitude * sin(angle);
            n_acceleration += term->amplitude * term->longitudes * longitude_rate * cos(angle);
        }
        longitude += step * (longitude_rate + n_rate * step / 2);
        n += step * (n_rate + n_acceleration * step / 2);
    }
    elements->mean_motion = n;
    elements->anomaly = longitude - longitude_less_anomaly(resonance, elements,
                                                           resonance->sidereal_angle +
                                                               EARTH_TURN_RAD_PER_MIN * minutes);
}
