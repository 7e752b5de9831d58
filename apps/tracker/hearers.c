#include "apps/tracker/hearers.h"

struct hearer *hearers_find(struct hearers *hearers, uint64_t station)
{
    for (size_t i = 0; i < hearers->count; i++) {
        if (hearers->items[i].station == station) {
            return &hearers->items[i];
        }
    }
    return NULL;
}

static struct hearer *make_room(struct hearers *hearers)
{
    if (hearers->count < MAX_HEARERS) {
        return &hearers->items[hearers->count++];
    }
    struct hearer *stalest = hearers->items;
    for (struct hearer *hearer = stalest; hearer < hearers->items + MAX_HEARERS; hearer++) {
        stalest = hearer->clock_s < stalest->clock_s ? hearer : stalest;
    }
    return stalest;
}

void hearers_add(struct hearers *hearers, const struct record *record, const char *kept_name)
{
    const struct frame *frame = record->frame;
    struct hearer *hearer = hearers_find(hearers, record->time.station);
    if (hearer == NULL) {
        hearer = make_room(hearers);
        *hearer = (struct hearer){
            .station = record->time.station, .name = kept_name, .clock_s = -INFINITY};
    }
    hearer->frame_count += record->time.clock_s != hearer->clock_s;
    if (record->time.clock_s >= hearer->clock_s) {
        hearer->place = record->station;
        hearer->utc_s = record->time.utc_s;
        hearer->clock_s = record->time.clock_s;
        hearer->cn0_dbhz = (float)frame->cn0_dbhz;
        hearer->level_dbfs = (float)frame->level_dbfs;
        hearer->clipped = frame->clipped;
        hearer->relayed = frame->relayed;
    }
}
