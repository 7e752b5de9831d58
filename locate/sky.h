/* Locates a beacon from the copies of its bursts that satellites relayed, without being told which
 * satellite sent which (docs/locating-methods.md, "By satellite"). */
#pragma once

#include "locate/location.h"
#include "locate/orbit/orbits.h"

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

enum sky_verdict {
    SKY_LOCATED,
    SKY_UNSETTLED, /* it has candidates: several fit, or nothing has checked the one that does */
    SKY_TOO_FEW_COPIES,
    SKY_NO_ORBITS,
    SKY_NO_FIT,
    SKY_OUT_OF_MEMORY,
};

/* The receptions are of one beacon, in any order. Of more than SKY_MAX_RECEPTIONS, the latest are
 * used. The location is none unless the verdict is one of the first two. */
enum sky_verdict sky_locate(const struct orbits *orbits, const struct sky_reception *receptions,
                            size_t count, struct location *location);
