#include "apps/tracker/peer.h"

#include <inttypes.h>
#include <stdio.h>

const char *const trouble_components[TROUBLE_COUNT] = {[TROUBLE_STATION] = "station",
                                                       [TROUBLE_RADIO] = "radio",
                                                       [TROUBLE_CLOCK] = "clock",
                                                       [TROUBLE_RECORDS] = "records"};

struct peer_key peer_key(uint64_t station)
{
    struct peer_key key;
    snprintf(key.text, sizeof key.text, "%" PRIx64, station);
    return key;
}

bool peer_is_listening(const struct peer *peer)
{
    return !peer->is_retired && peer->troubles[TROUBLE_STATION][0] == '\0' &&
           peer->troubles[TROUBLE_RADIO][0] == '\0';
}

enum trouble peer_trouble(const struct peer *peer)
{
    enum trouble trouble = 0;
    while (trouble < TROUBLE_COUNT && peer->troubles[trouble][0] == '\0') {
        trouble++;
    }
    return trouble;
}
