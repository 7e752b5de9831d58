#include "apps/tracker/movement.h"

#define MATCH_M 3e3
#define CONFLICT_M 20e3

/* An airliner with a tail wind. */
#define AIRCRAFT_SPEED_M_PER_S 350.0

static struct place place_of(const struct position *position)
{
    return (struct place){position->latitude_deg, position->longitude_deg};
}

double position_distance_m(const struct position *a, const struct position *b)
{
    return course_between(place_of(a), place_of(b)).distance_m;
}

bool positions_match(const struct position *a, const struct position *b)
{
    return a->status == b->status && position_distance_m(a, b) < MATCH_M;
}

static double reach_deg(const struct position *position)
{
    return position->status == POSITION_COARSE ? fmax(position->uncertainty_arcsec, 0) / 3600 : 0;
}

static double shorten(double difference, double by)
{
    return copysign(fmax(fabs(difference) - by, 0), difference);
}

/* The least distance that the two allow. A coarse position is a cell tens of kilometres wide. */
static double gap_m(const struct position *a, const struct position *b)
{
    const double reach = reach_deg(a) + reach_deg(b);
    const struct place nearest = {
        a->latitude_deg + shorten(b->latitude_deg - a->latitude_deg, reach),
        a->longitude_deg + shorten(remainder(b->longitude_deg - a->longitude_deg, 360), reach),
    };
    return course_between(place_of(a), nearest).distance_m;
}

bool position_supersedes(const struct position *latest, const struct position *best,
                         enum beacon_type type, double age_s)
{
    if (latest->status == POSITION_COARSE && best->status == POSITION_FINE) {
        /* An ELT(DT) sends a coarse position with its operator, and may just have left a cell. */
        const double flown_m = type == BEACON_ELT_DT ? AIRCRAFT_SPEED_M_PER_S * fabs(age_s) : 0;
        return gap_m(latest, best) >= fmin(MATCH_M + flown_m, CONFLICT_M);
    }
    /* An SGB gives the age and altitude of its fix in only one of its rotating fields. */
    const bool lacks_details = latest->fix == GNSS_UNKNOWN && best->fix != GNSS_UNKNOWN;
    return !lacks_details || position_distance_m(latest, best) > 0;
}

bool position_news(const struct position *latest, const struct position *reported,
                   struct alert *alert)
{
    *alert = (struct alert){.event = ALERT_MOVED,
                            .previous = place_of(reported),
                            .distance_m = position_distance_m(latest, reported),
                            .silent_for_s = NAN};
    if (gap_m(latest, reported) >= CONFLICT_M) {
        alert->event = ALERT_CONFLICT;
    } else if (latest->status == POSITION_FINE && reported->status == POSITION_COARSE) {
        alert->event = ALERT_FINER_POSITION;
    }
    return alert->event != ALERT_MOVED || alert->distance_m >= MATCH_M;
}
