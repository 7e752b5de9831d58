#include "apps/tracker/track.h"

#include "apps/tracker/peer.h"

static bool is_listened_for(const struct hearers *hearers, struct shelf *peers)
{
    for (size_t i = 0; i < hearers->count; i++) {
        struct peer peer;
        if (!shelf_get(peers, peer_key(hearers->items[i].station).text, &peer) ||
            peer_is_listening(&peer)) {
            return true;
        }
    }
    return false;
}

double track_quiet_since_s(struct track *track, const struct watch *watch, struct shelf *peers,
                           double clock_s)
{
    if (!is_listened_for(&track->beacon.hearers, peers)) {
        track->unwatched_s = clock_s;
    }
    return fmax(moment_known_s(&track->beacon.latest.time),
                fmax(watch->since_s, track->unwatched_s));
}

struct dispute tracks_find_dispute(struct shelf *tracks, const struct record *record,
                                   const struct transmission *heard)
{
    struct dispute dispute = {.rival = NULL};
    struct track *track = NULL;
    for (size_t slot = 0; dispute.rival == NULL && (track = shelf_at(tracks, slot)) != NULL;
         slot++) {
        if (track->is_of_distress == is_of_distress(record->message) &&
            dispute_find_misreading(&track->transmissions.items[track->latest], heard,
                                    &dispute.disagreement)) {
            dispute.rival = &track->beacon;
            dispute.is_lost = dispute.disagreement.overruled.station == record->time.station;
            beacon_note_disagreement(dispute.rival, &dispute.disagreement);
            shelf_note_change(tracks, slot);
        }
    }
    return dispute;
}
