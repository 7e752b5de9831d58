#include "locate/orbit/orbits.h"

#include "locate/orbit/orbit_text.h"

#include <stdlib.h>
#include <string.h>

/* Nothing but their place tells that a catalogue number and a PRN are one satellite. Old elements
 * are off by less than this, and two satellites that keep so close are as good as one. */
#define SAME_SATELLITE_M 300e3
#define SAME_SATELLITE_M_PER_S 50.0

void orbits_free(struct orbits *orbits)
{
    buffer_free(&orbits->list);
}

static int compare_orbits(const void *a, const void *b)
{
    const struct orbit *first = a;
    const struct orbit *second = b;
    const int by_name = strcmp(first->name, second->name);
    return by_name != 0 ? by_name
                        : (first->epoch_utc_s > second->epoch_utc_s) -
                              (first->epoch_utc_s < second->epoch_utc_s);
}

static bool put_in_order(struct orbits *orbits)
{
    if (orbits->list.length > 0) {
        qsort(orbits->list.data, BUFFER_COUNT(&orbits->list, struct orbit), sizeof(struct orbit),
              compare_orbits);
    }
    return !orbits->list.failed;
}

bool orbits_add(struct orbits *orbits, const struct orbits *more)
{
    buffer_append(&orbits->list, buffer_text(&more->list), more->list.length);
    return put_in_order(orbits);
}

static bool explain_lack(const char *text, const struct orbit_reading *reading, struct error *error)
{
    const char *start = text + strspn(text, " \t\r\n");
    if (reading->other_count > 0) {
        return fail(error, "none of its %zu orbits is of Galileo, GLONASS or BeiDou's middle orbit",
                    reading->other_count);
    }
    if (reading->damaged_count > 0) {
        return fail(error, "its orbits are damaged: a column has shifted, or a checksum is wrong");
    }
    if (*start == '\0' || rinex_claims(text)) {
        return fail(error, *start == '\0' ? "it is empty" : "it has a header and no orbits");
    }
    if (strstr(text, "MEAN_MOTION") != NULL) {
        return fail(error, "it holds elements as OMM; fetch them with FORMAT=tle");
    }
    return fail(error, "it is neither two-line elements nor a RINEX navigation file%s",
                *start == '<' ? ", but a web page" : "");
}

bool orbits_add_text(struct orbits *orbits, const char *text, size_t *damaged_count,
                     struct error *error)
{
    const size_t before = orbits->list.length;
    struct orbit_reading reading = {.orbits = &orbits->list};
    *damaged_count = 0;
    if (!rinex_claims(text)) {
        tle_read(text, &reading);
    } else if (!rinex_read(text, &reading, error)) {
        return false;
    }
    *damaged_count = reading.damaged_count;
    if (!put_in_order(orbits)) {
        return fail(error, "out of memory");
    }
    return orbits->list.length > before || explain_lack(text, &reading, error);
}

static bool is_nearer(const struct orbit *orbit, const struct orbit *other, double utc_s)
{
    return other == NULL || fabs(orbit->epoch_utc_s - utc_s) < fabs(other->epoch_utc_s - utc_s);
}

const struct orbit *orbits_nearest(const struct orbits *orbits, enum constellation constellation,
                                   double utc_s)
{
    const struct orbit *list = BUFFER_ITEMS(&orbits->list, const struct orbit);
    const struct orbit *nearest = NULL;
    for (size_t i = 0; i < BUFFER_COUNT(&orbits->list, struct orbit); i++) {
        if (list[i].constellation == constellation && is_nearer(&list[i], nearest, utc_s)) {
            nearest = &list[i];
        }
    }
    return nearest;
}

static void enlist(struct fleet *fleet, const struct orbit *orbit, double utc_s)
{
    struct fleet_member member = {.orbit = orbit};
    if (!(fabs(orbit->epoch_utc_s - utc_s) <= orbit_usable_for_s(orbit->kind)) ||
        !orbit_motion(orbit, utc_s, &member.motion)) {
        return;
    }
    for (struct fleet_member *twin = fleet->members; twin < fleet->members + fleet->count; twin++) {
        if (distance_between(twin->motion.position, member.motion.position) < SAME_SATELLITE_M &&
            distance_between(twin->motion.velocity, member.motion.velocity) <
                SAME_SATELLITE_M_PER_S) {
            if (orbit_doubt_at(orbit, utc_s).along_m < orbit_doubt_at(twin->orbit, utc_s).along_m) {
                *twin = member;
            }
            return;
        }
    }
    if (fleet->count < FLEET_MAX_SATELLITES) {
        fleet->members[fleet->count++] = member;
    }
}

void orbits_fleet(const struct orbits *orbits, enum constellation constellation, double utc_s,
                  struct fleet *fleet)
{
    const struct orbit *list = BUFFER_ITEMS(&orbits->list, const struct orbit);
    const size_t count = BUFFER_COUNT(&orbits->list, struct orbit);
    const struct orbit *nearest = NULL;
    fleet->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (list[i].constellation == constellation && is_nearer(&list[i], nearest, utc_s)) {
            nearest = &list[i];
        }
        if (nearest != NULL && (i + 1 == count || strcmp(list[i + 1].name, nearest->name) != 0)) {
            enlist(fleet, nearest, utc_s);
            nearest = NULL;
        }
    }
}
