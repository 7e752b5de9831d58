/* What a station measured of a burst that satellites relayed. */
#pragma once

#include "locate/orbit/orbit.h"

enum { SKY_MAX_COPIES = 8, SKY_MAX_RECEPTIONS = 32 };

/* Only the differences between the copies of one reception count. */
struct sky_copy {
    double delay_s; /* after the reception's time */
    double frequency_hz;
    double time_sigma_s;
    double frequency_sigma_hz;
};

/* One burst at one station, which stands still. */
struct sky_reception {
    uint64_t station; /* any number that tells it from the others */
    struct place place;
    double utc_s;             /* at the middle of the burst */
    double utc_uncertainty_s; /* as far as it is known; may be NAN */
    enum constellation constellation;
    double translation_hz; /* what the repeaters add */
    double sent_hz;        /* to within some kilohertz */
    size_t copy_count;
    struct sky_copy copies[SKY_MAX_COPIES]; /* the surest first */
};

/* Gives a copy that has no sigmas those of a receiver that does not state them. */
void sky_copy_assume_sigmas(struct sky_copy *copy, bool is_sgb, double cn0_dbhz);

/* Whether it has two copies or more, and all that is needed of them. Copies of one path, as two
 * antennas give them, become one. */
bool sky_reception_clean(const struct sky_reception *given, struct sky_reception *clean);

enum sky_verdict {
    SKY_LOCATED,
    SKY_UNSETTLED, /* it has candidates: several fit, or nothing has checked the one that does */
    SKY_TOO_FEW_COPIES,
    SKY_NO_ORBITS,
    SKY_NO_FIT,
    SKY_OUT_OF_MEMORY,
};
