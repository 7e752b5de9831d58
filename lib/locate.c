#include "locate/locate.h"
#include "lib/objects.h"
#include "lib/rx406.h"

#include <stdlib.h>

struct rx406_orbits {
    struct orbits orbits;
};

struct rx406_evidence {
    struct evidence gathered;
};

struct rx406_location {
    struct location found;
};

struct rx406_orbits *rx406_orbits_create(const char *text, const char **error)
{
    static _Thread_local struct error refusal;
    struct rx406_orbits *orbits = calloc(1, sizeof *orbits);
    if (orbits == NULL) {
        return refuse(error, "out of memory");
    }
    if (!orbits_add_text(&orbits->orbits, text != NULL ? text : "", &(size_t){0}, &refusal)) {
        rx406_orbits_destroy(orbits);
        return refuse(error, refusal.text);
    }
    return orbits;
}

void rx406_orbits_destroy(struct rx406_orbits *orbits)
{
    if (orbits != NULL) {
        orbits_free(&orbits->orbits);
        free(orbits);
    }
}

struct rx406_evidence *rx406_evidence_create(void)
{
    return calloc(1, sizeof(struct rx406_evidence));
}

void rx406_evidence_destroy(struct rx406_evidence *evidence)
{
    if (evidence != NULL) {
        evidence_free(&evidence->gathered);
        free(evidence);
    }
}

static bool is_place(double latitude_deg, double longitude_deg)
{
    return fabs(latitude_deg) <= 90 && fabs(longitude_deg) <= 360;
}

static bool is_sigma(double sigma)
{
    return isnan(sigma) || (sigma > 0 && isfinite(sigma));
}

bool rx406_evidence_add_burst(struct rx406_evidence *evidence, uint64_t station,
                              double latitude_deg, double longitude_deg, double utc_s,
                              enum rx406_constellation constellation, double downlink_hz)
{
    static const enum constellation constellations[] = {[RX406_GALILEO] = CONSTELLATION_GALILEO,
                                                        [RX406_BEIDOU] = CONSTELLATION_BEIDOU,
                                                        [RX406_GLONASS] = CONSTELLATION_GLONASS};
    if (!is_place(latitude_deg, longitude_deg) || !isfinite(utc_s + downlink_hz) ||
        (unsigned)constellation > RX406_GLONASS) {
        return false;
    }
    const struct sky_reception reception = {.station = station,
                                            .place = {latitude_deg, longitude_deg},
                                            .utc_s = utc_s,
                                            .utc_uncertainty_s = NAN,
                                            .constellation = constellations[constellation],
                                            .translation_hz = downlink_hz - RX406_BAND_HZ};
    BUFFER_ADD(&evidence->gathered.relayed, &reception);
    return !evidence->gathered.relayed.failed;
}

bool rx406_evidence_add_copy(struct rx406_evidence *evidence, double offset_s, double frequency_hz,
                             double time_sigma_s, double frequency_sigma_hz)
{
    const struct buffer *relayed = &evidence->gathered.relayed;
    const size_t count = BUFFER_COUNT(relayed, struct sky_reception);
    struct sky_reception *burst =
        count > 0 ? BUFFER_ITEMS(relayed, struct sky_reception) + count - 1 : NULL;
    if (burst == NULL || relayed->failed || burst->copy_count == SKY_MAX_COPIES ||
        !isfinite(offset_s + frequency_hz) || !is_sigma(time_sigma_s) ||
        !is_sigma(frequency_sigma_hz)) {
        return false;
    }
    struct sky_copy *copy = &burst->copies[burst->copy_count++];
    *copy = (struct sky_copy){offset_s, frequency_hz, time_sigma_s, frequency_sigma_hz};
    sky_copy_assume_sigmas(copy, false, NAN);
    burst->sent_hz = burst->copies[0].frequency_hz - burst->translation_hz;
    return true;
}

bool rx406_evidence_add_level(struct rx406_evidence *evidence, uint64_t station, bool is_mobile,
                              double latitude_deg, double longitude_deg, double cn0_dbhz)
{
    if (!is_place(latitude_deg, longitude_deg) || isinf(cn0_dbhz)) {
        return false;
    }
    const struct ground_level level = {.station = station,
                                       .is_mobile = is_mobile,
                                       .kind = isnan(cn0_dbhz) ? LEVEL_UNHEARD : LEVEL_MEASURED,
                                       .place = {latitude_deg, longitude_deg},
                                       .cn0_dbhz = cn0_dbhz,
                                       .bursts = 1};
    BUFFER_ADD(&evidence->gathered.levels, &level);
    return !evidence->gathered.levels.failed;
}

bool rx406_evidence_add_bearing(struct rx406_evidence *evidence, double latitude_deg,
                                double longitude_deg, double bearing_deg, double sigma_deg)
{
    if (!is_place(latitude_deg, longitude_deg) || !isfinite(bearing_deg) || !is_sigma(sigma_deg)) {
        return false;
    }
    const struct ground_bearing bearing = {{latitude_deg, longitude_deg},
                                           bearing_deg,
                                           isnan(sigma_deg) ? USUAL_BEARING_SIGMA_DEG : sigma_deg};
    BUFFER_ADD(&evidence->gathered.bearings, &bearing);
    return !evidence->gathered.bearings.failed;
}

struct rx406_location *rx406_locate(const struct rx406_evidence *evidence,
                                    const struct rx406_orbits *orbits, const char **error)
{
    static const char *const causes[] = {
        [SKY_TOO_FEW_COPIES] = "it takes two copies of a burst, a level or a bearing",
        [SKY_NO_ORBITS] = "there are no orbits of that constellation for that time",
        [SKY_NO_FIT] =
            "the copies fit no place; check the time, the station's place and the orbits",
        [SKY_OUT_OF_MEMORY] = "out of memory"};
    struct location found;
    const enum sky_verdict verdict =
        locate(&evidence->gathered, orbits != NULL ? &orbits->orbits : &(struct orbits){0}, &found);
    if (found.method == LOCATION_NONE) {
        return refuse(error, causes[verdict]);
    }
    struct rx406_location *location = malloc(sizeof *location);
    if (location == NULL) {
        return refuse(error, causes[SKY_OUT_OF_MEMORY]);
    }
    location->found = found;
    return location;
}

void rx406_location_destroy(struct rx406_location *location)
{
    free(location);
}

const char *rx406_location_method(const struct rx406_location *location)
{
    return location_method_keys[location->found.method];
}

static bool store_place(struct place place, double *latitude_deg, double *longitude_deg)
{
    store(latitude_deg, place.latitude_deg);
    store(longitude_deg, place.longitude_deg);
    return !isnan(place.latitude_deg);
}

bool rx406_location_place(const struct rx406_location *location, double *latitude_deg,
                          double *longitude_deg, double *uncertainty_m)
{
    store(uncertainty_m, location->found.uncertainty_m);
    return store_place(location->found.place, latitude_deg, longitude_deg);
}

bool rx406_location_candidate(const struct rx406_location *location, size_t index,
                              double *latitude_deg, double *longitude_deg, double *probability)
{
    const struct location_candidate candidate =
        index < location->found.candidate_count
            ? location->found.candidates[index]
            : (struct location_candidate){PLACE_UNKNOWN, NAN, NAN};
    store(probability, candidate.probability);
    return store_place(candidate.place, latitude_deg, longitude_deg);
}

bool rx406_location_corner(const struct rx406_location *location, size_t index,
                           double *latitude_deg, double *longitude_deg)
{
    return store_place(index < location->found.corner_count ? location->found.corners[index]
                                                            : PLACE_UNKNOWN,
                       latitude_deg, longitude_deg);
}

bool rx406_location_motion(const struct rx406_location *location, double *speed_m_per_s,
                           double *course_deg)
{
    store(speed_m_per_s, location->found.speed_m_per_s);
    store(course_deg, location->found.course_deg);
    return location->found.is_moving;
}
