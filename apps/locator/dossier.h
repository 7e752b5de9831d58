/* The evidence of where one beacon is. Times are on the tracker's clock. */
#pragma once

#include "apps/locator/listeners.h"
#include "locate/sky.h"

/* Where one station heard it. */
struct site {
    struct ground_level level;
    double from_s;
    double until_s;
};

struct dated_bearing {
    struct ground_bearing line;
    double clock_s;
};

/* Starts as all zeros. */
struct dossier {
    uint64_t beacon;         /* the tracker's number; 0 while it has only bearings */
    struct message message;  /* the beacon's merged one */
    struct reception latest; /* that was of use, or with the time of a later bearing */
    double last_s;           /* of any evidence */

    struct buffer relayed;  /* of struct sky_reception */
    struct buffer sites;    /* of struct site */
    struct buffer bursts;   /* of double: when it was heard on the ground, in order */
    struct buffer bearings; /* of struct dated_bearing */
    double period_s;        /* of its bursts; NAN if it has none */
};

/* And leaves all zeros. */
void dossier_free(struct dossier *dossier);

/* What a piece of evidence is worth, the least first. */
enum worth { WORTH_NOTHING, WORTH_A_REPEAT, WORTH_A_PLACE, WORTH_A_FIX };

#define CANNOT_LOCATE "cannot locate by satellite: "

/* What keeps the copies that a station hears from locating anything, as a constant; or NULL. */
const char *dossier_lack_of(const struct record *record);

/* Takes a frame record that has its beacon. `listener` is its station, or NULL. If something
 * that people can mend makes its copies useless, `*lack` says what. */
enum worth dossier_add_frame(struct dossier *dossier, const struct record *record,
                             const struct listener *listener, const char **lack);

void dossier_add_bearing(struct dossier *dossier, const struct record *record);

/* Adds a struct ground_level for each site, and for each place where a station listened in vain. */
void dossier_list_levels(const struct dossier *dossier, const struct listeners *listeners,
                         struct buffer *levels);
