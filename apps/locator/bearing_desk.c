#include "apps/locator/bearing_desk.h"

#include <string.h>

/* A KrakenSDR works on blocks of 0.44 s, and takes about as long over each. */
#define READING_LAG_S 1.5
/* By then every burst that may have overlapped has been reported. */
#define SETTLING_S 3.0
#define LONGEST_BURST_S 1.0

void bearing_desk_add_reading(struct bearing_desk *desk, const struct taken_bearing *taken,
                              double clock_s)
{
    desk->readings[desk->reading_count++ % DESK_READINGS] = (struct desk_reading){*taken, clock_s};
}

static bool overlap(const struct desk_burst *a, const struct desk_burst *b)
{
    return a->from_s <= b->until_s && b->from_s <= a->until_s;
}

void bearing_desk_add_burst(struct bearing_desk *desk, const struct record *record)
{
    struct desk_burst added = {.from_s = record->time.clock_s,
                               .until_s = record->time.clock_s +
                                          fmin(record->frame->duration_s, LONGEST_BURST_S) +
                                          READING_LAG_S,
                               .is_wanted = record->message->category != CATEGORY_SELF_TEST};
    memcpy(added.hex_id, record->message->hex_id, sizeof added.hex_id);
    bool is_known = false;
    for (size_t i = 0; i < DESK_BURSTS && i < desk->burst_count; i++) {
        struct desk_burst *other = &desk->bursts[i];
        if (overlap(other, &added)) {
            const bool is_same = strcmp(other->hex_id, added.hex_id) == 0;
            is_known |= is_same;
            other->is_wanted &= is_same;
            added.is_wanted = false;
        }
    }
    if (!is_known) {
        desk->bursts[desk->burst_count++ % DESK_BURSTS] = added;
        desk->settled_count += desk->burst_count - desk->settled_count > DESK_BURSTS;
    }
}

static const struct taken_bearing *best_reading(const struct bearing_desk *desk,
                                                const struct desk_burst *burst)
{
    const struct taken_bearing *best = NULL;
    for (size_t i = 0; i < DESK_READINGS && i < desk->reading_count; i++) {
        const struct desk_reading *reading = &desk->readings[i];
        if (reading->clock_s >= burst->from_s && reading->clock_s <= burst->until_s &&
            (best == NULL || reading->taken.confidence > best->confidence)) {
            best = &reading->taken;
        }
    }
    return best;
}

bool bearing_desk_next(struct bearing_desk *desk, double clock_s, struct bearing *bearing)
{
    while (desk->settled_count < desk->burst_count) {
        const struct desk_burst *burst = &desk->bursts[desk->settled_count % DESK_BURSTS];
        if (!(fabs(clock_s - burst->until_s) >= SETTLING_S)) {
            return false;
        }
        desk->settled_count++;
        const struct taken_bearing *best = burst->is_wanted ? best_reading(desk, burst) : NULL;
        if (best != NULL) {
            *bearing = best->bearing;
            memcpy(bearing->hex_id, burst->hex_id, sizeof bearing->hex_id);
            return true;
        }
    }
    return false;
}
