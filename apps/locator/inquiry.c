#include "apps/locator/inquiry.h"

/* Fewer levels say no more than that the beacon is within earshot, which its alert says already. */
enum { LEAST_LEVELS = 3 };

void inquiry_free(struct inquiry *inquiry)
{
    buffer_free(&inquiry->relayed);
    buffer_free(&inquiry->levels);
    buffer_free(&inquiry->bearings);
}

bool inquiry_open(struct inquiry *inquiry, const struct dossier *dossier,
                  const struct listeners *listeners, bool takes_any)
{
    *inquiry = (struct inquiry){.message = dossier->message,
                                .latest = dossier->latest,
                                .ground_bursts = (unsigned)BUFFER_COUNT(&dossier->bursts, double)};
    buffer_append(&inquiry->relayed, buffer_text(&dossier->relayed), dossier->relayed.length);
    for (size_t i = 0; i < BUFFER_COUNT(&dossier->bearings, struct dated_bearing); i++) {
        BUFFER_ADD(&inquiry->bearings,
                   &BUFFER_ITEMS(&dossier->bearings, struct dated_bearing)[i].line);
    }
    dossier_list_levels(dossier, listeners, &inquiry->levels);
    if (!takes_any && inquiry->bearings.length == 0 &&
        BUFFER_COUNT(&inquiry->levels, struct ground_level) < LEAST_LEVELS) {
        buffer_clear(&inquiry->levels);
    }
    const bool is_open =
        !inquiry->relayed.failed && !inquiry->levels.failed && !inquiry->bearings.failed &&
        inquiry->relayed.length + inquiry->levels.length + inquiry->bearings.length > 0;
    if (!is_open) {
        inquiry_free(inquiry);
    }
    return is_open;
}

void inquiry_run(struct inquiry *inquiry, struct orbit_watch *orbits)
{
    const struct sky_reception *relayed = BUFFER_ITEMS(&inquiry->relayed, struct sky_reception);
    const size_t count = BUFFER_COUNT(&inquiry->relayed, struct sky_reception);
    for (enum satellite satellite = 0; satellite < SATELLITE_COUNT && count > 0; satellite++) {
        if (satellite_constellation(satellite) == relayed[count - 1].constellation) {
            orbit_watch_review(orbits, satellite, relayed[count - 1].utc_s);
        }
    }
    inquiry->verdict = sky_locate(&orbits->all, relayed, count, &inquiry->location);

    /* The ground's evidence is of a beacon at rest. */
    const bool has_fix = inquiry->verdict == SKY_LOCATED;
    const struct ground_evidence ground = {BUFFER_ITEMS(&inquiry->levels, struct ground_level),
                                           BUFFER_COUNT(&inquiry->levels, struct ground_level),
                                           BUFFER_ITEMS(&inquiry->bearings, struct ground_bearing),
                                           BUFFER_COUNT(&inquiry->bearings, struct ground_bearing),
                                           has_fix ? &inquiry->location : NULL};
    struct location found;
    if (!inquiry->location.is_moving && ground_locate(&ground, &found)) {
        found.evidence.bursts = inquiry->ground_bursts > found.evidence.bursts
                                    ? inquiry->ground_bursts
                                    : found.evidence.bursts;
        inquiry->location = found;
    }
}

struct record inquiry_record(const struct inquiry *inquiry)
{
    struct record record = reception_record(&inquiry->latest, RECORD_LOCATION);
    record.message = &inquiry->message;
    record.location = &inquiry->location;
    return record;
}
