#include "locate/location.h"

const char *const location_method_keys[LOCATION_METHOD_COUNT] = {
    [LOCATION_BY_SATELLITE] = "satellite",
    [LOCATION_BY_LEVELS] = "levels",
    [LOCATION_BY_BEARINGS] = "bearings",
    [LOCATION_COMBINED] = "combined"};

struct location location_begin(enum location_method method)
{
    return (struct location){.method = method,
                             .place = PLACE_UNKNOWN,
                             .uncertainty_m = NAN,
                             .speed_m_per_s = NAN,
                             .course_deg = NAN,
                             .evidence.orbit_age_s = NAN};
}
