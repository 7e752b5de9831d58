#include "apps/tracker/location_news.h"

/* One and a half of the 95 % radius leaves out about 1 beacon in 500. */
#define AGREEING_RADII 1.5
/* A beacon that moves refreshes its position about this often. */
#define POSITION_AGE_S 300.0

/* A team that is this near needs no alert: it has the chase view. */
#define LEAST_NEWS_M 500.0
/* The search area has then shrunk to a ninth. */
#define NEWS_RADIUS_SHARE (1.0 / 3)

struct agreement location_agreement(const struct location *location, const struct message *message)
{
    if (!location_has_place(location) || !message_has_position(message)) {
        return (struct agreement){ANSWER_UNKNOWN, NAN};
    }
    const double distance_m = course_between(location->place, message_place(message)).distance_m;
    const double allowed_m = AGREEING_RADII * location->uncertainty_m +
                             M_SQRT2 * fmax(message->position.uncertainty_m, 0) +
                             POSITION_AGE_S * fmax(location->speed_m_per_s, 0);
    return (struct agreement){distance_m <= allowed_m ? ANSWER_YES : ANSWER_NO, distance_m};
}

static bool has_changed(const struct location *location, const struct told_location *told,
                        double distance_m)
{
    return distance_m > fmax(location->uncertainty_m, LEAST_NEWS_M) ||
           fmax(location->uncertainty_m, LEAST_NEWS_M) < NEWS_RADIUS_SHARE * told->uncertainty_m;
}

bool location_news(const struct location *location, const struct message *message,
                   struct told_location *told, struct alert *alert)
{
    const struct place previous = told->is_told ? told->place : PLACE_UNKNOWN;
    *alert = (struct alert){.event = told->is_told ? ALERT_RELOCATED : ALERT_LOCATED,
                            .previous = previous,
                            .distance_m = course_between(previous, location->place).distance_m,
                            .silent_for_s = NAN};
    if (!location_has_place(location)) {
        const bool was_told = told->is_told;
        alert->event = ALERT_LOCATION_WITHDRAWN;
        told->is_told = false;
        return was_told;
    }
    /* A wide area around a position that is known tells nobody anything. */
    const bool is_idle = location->method == LOCATION_BY_LEVELS &&
                         location_agreement(location, message).agrees == ANSWER_YES;
    if (is_idle || (told->is_told && !has_changed(location, told, alert->distance_m))) {
        return false;
    }
    *told = (struct told_location){true, location->place, location->uncertainty_m};
    return true;
}
