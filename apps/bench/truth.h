/* Reads what a capture is known to contain, from SigMF annotations with rx406's keys. */
#pragma once

#include "apps/bench/scorecard.h"
#include "apps/sources/capture/facts.h"
#include "apps/tracker/satellite.h"

struct truth {
    struct capture_facts facts; /* of the capture, as the same metadata has them */
    bool is_apart;              /* in a file that the capture's reader will not look at */
    bool is_received;           /* some message is only what a receiver made of its burst */
    enum satellite satellite;
};

/* Adds the bursts to the card. `truth_path` may be NULL, for the capture's own. Errors do not
 * repeat the capture's path. */
bool truth_read(const char *capture_path, const char *truth_path, struct truth *truth,
                struct scorecard *card, struct error *error);
