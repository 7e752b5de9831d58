#include "apps/locator/listeners.h"

#include "apps/tracker/peer.h"

#include <string.h>

#define STAY_M 100.0
/* Statuses come once a minute unless that is changed. One may be lost. */
#define LONGEST_GAP_S 150.0
/* How long a station is taken to be where it last was: a car goes 300 m. */
#define MOBILE_STAYS_S 10.0

/* 100 km of driving. The older half then goes. */
enum { MAX_STAYS = 1024 };

void listeners_free(struct listeners *listeners)
{
    for (size_t i = 0; i < BUFFER_COUNT(&listeners->list, struct listener); i++) {
        buffer_free(&BUFFER_ITEMS(&listeners->list, struct listener)[i].stays);
    }
    buffer_free(&listeners->list);
}

static struct listener *enrol(struct listeners *listeners, uint64_t station)
{
    const size_t count = BUFFER_COUNT(&listeners->list, struct listener);
    struct listener *list = BUFFER_ITEMS(&listeners->list, struct listener);
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (list[middle].station < station) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    if (low < count && list[low].station == station) {
        return &list[low];
    }
    const struct listener added = {.station = station, .reference.cn0_dbhz = NAN};
    if (count == MAX_PEERS || !BUFFER_INSERT(&listeners->list, low, &added)) {
        return NULL;
    }
    return BUFFER_ITEMS(&listeners->list, struct listener) + low;
}

static void note_stay(struct listener *listener, double clock_s, struct place place)
{
    struct stay *stays = BUFFER_ITEMS(&listener->stays, struct stay);
    const size_t count = BUFFER_COUNT(&listener->stays, struct stay);
    struct stay *last = count > 0 ? &stays[count - 1] : NULL;
    if (last != NULL && clock_s < last->until_s) {
        if (clock_s < last->until_s - LONGEST_GAP_S) { /* the clock has gone back */
            buffer_clear(&listener->stays);
        }
        return;
    }
    const bool is_joined =
        last != NULL && listener->is_listening && clock_s - last->until_s <= LONGEST_GAP_S;
    if (is_joined && course_between(last->place, place).distance_m < STAY_M) {
        last->until_s = clock_s;
        return;
    }
    if (count == MAX_STAYS) {
        memmove(stays, stays + count / 2, listener->stays.length / 2);
        buffer_truncate(&listener->stays, listener->stays.length / 2);
    }
    BUFFER_ADD(&listener->stays, (&(struct stay){clock_s, clock_s, place, is_joined}));
}

const struct listener *listeners_take(struct listeners *listeners, const struct record *record)
{
    struct listener *listener = enrol(listeners, record->time.station);
    if (listener == NULL) {
        return NULL;
    }
    listener->is_mobile = record->fix.state != FIX_FIXED;
    if (record->frame != NULL) {
        const struct history_entry entry = history_entry_of(record);
        if (history_is_better_reference(&entry, &listener->reference)) {
            listener->reference = entry;
        }
        listener->is_on_downlink = record->frame->relayed;
        return listener;
    }
    listener->is_on_downlink |= record->downlink.satellite != SATELLITE_NONE;
    const bool is_listening = record->status->receiving && !listener->is_on_downlink &&
                              !isnan(record->station.latitude_deg + record->time.clock_s);
    if (is_listening) {
        note_stay(listener, record->time.clock_s, record->station);
    }
    listener->is_listening = is_listening;
    return listener;
}

struct place listener_place_at(const struct listener *listener, double clock_s)
{
    const struct stay *stays = BUFFER_ITEMS(&listener->stays, const struct stay);
    const size_t count = BUFFER_COUNT(&listener->stays, struct stay);
    size_t next = count;
    while (next > 0 && stays[next - 1].from_s > clock_s) {
        next--;
    }
    if (next == 0 || listener->is_on_downlink) {
        return PLACE_UNKNOWN;
    }
    const struct stay *stay = &stays[next - 1];
    const double after_s = clock_s - stay->until_s;
    if (after_s > 0 && next < count) {
        return stays[next].is_joined ? place_between(stay->place, stays[next].place,
                                                     after_s / (stays[next].from_s - stay->until_s))
                                     : PLACE_UNKNOWN;
    }
    const double patience_s = !listener->is_listening ? 0
                              : listener->is_mobile   ? MOBILE_STAYS_S
                                                      : LONGEST_GAP_S / 2;
    return after_s <= patience_s ? stay->place : PLACE_UNKNOWN;
}
