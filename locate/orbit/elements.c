#include "locate/orbit/elements.h"

void elements_add(struct elements *sum, const struct elements *term, double factor)
{
    sum->eccentricity += factor * term->eccentricity;
    sum->inclination += factor * term->inclination;
    sum->node += factor * term->node;
    sum->perigee += factor * term->perigee;
    sum->anomaly += factor * term->anomaly;
}

/* Newton's method, from Danby's first guess. */
double eccentric_anomaly(double mean_anomaly, double eccentricity)
{
    enum { MOST_STEPS = 20 };
    const double mean = remainder(mean_anomaly, 2 * M_PI);
    double anomaly = mean + copysign(0.85 * eccentricity, mean);
    double step = 1;
    for (int i = 0; i < MOST_STEPS && fabs(step) > 1e-13; i++) {
        step = (mean - anomaly + eccentricity * sin(anomaly)) / (1 - eccentricity * cos(anomaly));
        anomaly += step;
    }
    return anomaly;
}

struct vector orbit_direction(double node, double inclination, double latitude_argument)
{
    const double across = sin(latitude_argument);
    return turned_about_pole((struct vector){cos(latitude_argument), across * cos(inclination),
                                             across * sin(inclination)},
                             node);
}
