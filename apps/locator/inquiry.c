#include "apps/locator/inquiry.h"

/* Fewer levels say no more than that the beacon is within earshot, which its alert says already. */
enum { LEAST_LEVELS = 3 };

bool inquiry_open(struct inquiry *inquiry, const struct dossier *dossier,
                  const struct listeners *listeners, bool takes_any)
{
    *inquiry = (struct inquiry){.message = dossier->message,
                                .latest = dossier->latest,
                                .ground_bursts = (unsigned)BUFFER_COUNT(&dossier->bursts, double)};
    struct evidence *evidence = &inquiry->evidence;
    buffer_append(&evidence->relayed, buffer_text(&dossier->relayed), dossier->relayed.length);
    for (size_t i = 0; i < BUFFER_COUNT(&dossier->bearings, struct dated_bearing); i++) {
        BUFFER_ADD(&evidence->bearings,
                   &BUFFER_ITEMS(&dossier->bearings, struct dated_bearing)[i].line);
    }
    dossier_list_levels(dossier, listeners, &evidence->levels);
    if (!takes_any && evidence->bearings.length == 0 &&
        BUFFER_COUNT(&evidence->levels, struct ground_level) < LEAST_LEVELS) {
        buffer_clear(&evidence->levels);
    }
    const bool is_open =
        !evidence_has_failed(evidence) &&
        evidence->relayed.length + evidence->levels.length + evidence->bearings.length > 0;
    if (!is_open) {
        evidence_free(evidence);
    }
    return is_open;
}

void inquiry_run(struct inquiry *inquiry, struct orbit_watch *orbits)
{
    const struct sky_reception *relayed =
        BUFFER_ITEMS(&inquiry->evidence.relayed, struct sky_reception);
    const size_t count = BUFFER_COUNT(&inquiry->evidence.relayed, struct sky_reception);
    for (enum satellite satellite = 0; satellite < SATELLITE_COUNT && count > 0; satellite++) {
        if (satellite_constellation(satellite) == relayed[count - 1].constellation) {
            orbit_watch_review(orbits, satellite, relayed[count - 1].utc_s);
        }
    }
    inquiry->verdict = locate(&inquiry->evidence, &orbits->all, &inquiry->location);
    unsigned *bursts = &inquiry->location.evidence.bursts;
    *bursts = inquiry->ground_bursts > *bursts ? inquiry->ground_bursts : *bursts;
}

struct record inquiry_record(const struct inquiry *inquiry)
{
    struct record record = reception_record(&inquiry->latest, RECORD_LOCATION);
    record.message = &inquiry->message;
    record.location = &inquiry->location;
    return record;
}
