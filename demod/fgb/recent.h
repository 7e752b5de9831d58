/* What the latest bursts explain, so that one burst is not examined over and over, and
 * its sidebands and images are not taken for other beacons. */
#pragma once

#include "demod/fgb/demodulate.h"

enum { FGB_RECENT_BURSTS = 64 };

struct fgb_recent_burst {
    double carrier_start_s; /* in the band's time */
    double bit1_s;
    double bit_s;
    double frequency_hz;
    double power;
    bool cancelled;
    float symbols[FGB_LONG_BITS + 1]; /* expected values, from -1 to 1 */
};

/* Starts as all zeros. The oldest entries make way. */
struct fgb_recent {
    struct fgb_recent_burst bursts[FGB_RECENT_BURSTS];
    size_t burst_count; /* ever */
};

void fgb_recent_add_burst(struct fgb_recent *recent, const struct fgb_burst *burst, bool cancelled);

/* Whether it is part of a burst that is still in the band, and has had its share of looks. */
bool fgb_recent_covers(const struct fgb_recent *recent, const struct fgb_candidate *candidate);

/* Whether its channel carries the bits of a much stronger burst, at the same moments. */
bool fgb_recent_has_image(const struct fgb_recent *recent, const struct fgb_candidate *candidate,
                          const struct integral *channel);

/* Whether a burst keeps time with a far stronger one. It is then what that left behind when it was
 * cancelled, whatever its bits decode to. */
bool fgb_recent_has_ghost(const struct fgb_recent *recent, const struct fgb_burst *burst);
