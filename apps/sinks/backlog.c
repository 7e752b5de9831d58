#include "apps/sinks/backlog.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_BACK_OFF_S 2.0
#define LAST_BACK_OFF_S 300.0
/* Deliveries that are quicker than this go one at a time, and so keep their order. */
#define OVERTAKE_AFTER_S 2.0

void backlog_init(struct backlog *backlog, size_t lanes)
{
    *backlog = (struct backlog){.lanes = lanes};
    TAILQ_INIT(&backlog->entries);
}

void backlog_free(struct backlog *backlog)
{
    for (struct entry *entry = TAILQ_FIRST(&backlog->entries), *next; entry != NULL; entry = next) {
        next = TAILQ_NEXT(entry, link);
        free(entry);
    }
}

bool backlog_add(struct backlog *backlog, const struct parcel *parcel, double now_s)
{
    struct entry *entry = malloc(sizeof *entry + parcel->length);
    if (entry == NULL) {
        return false;
    }
    *entry = (struct entry){.parcel = *parcel, .queued_s = now_s, .started_s = NAN};
    entry->parcel.data = memcpy(entry->data, parcel->data, parcel->length);
    TAILQ_INSERT_TAIL(&backlog->entries, entry, link);
    backlog->count++;
    backlog->urgent_count += parcel->urgent;
    return true;
}

static bool was_refused(const struct entry *entry)
{
    return entry->back_off_s > 0;
}

void backlog_remove(struct backlog *backlog, struct entry *entry)
{
    TAILQ_REMOVE(&backlog->entries, entry, link);
    backlog->count--;
    backlog->urgent_count -= entry->parcel.urgent;
    backlog->refused_count -= was_refused(entry);
    free(entry);
}

struct entry *backlog_oldest(const struct backlog *backlog, bool urgent)
{
    struct entry *entry = TAILQ_FIRST(&backlog->entries);
    while (entry != NULL && (entry->parcel.urgent != urgent || !isnan(entry->started_s))) {
        entry = TAILQ_NEXT(entry, link);
    }
    return entry;
}

struct entry *backlog_find_outdated(const struct backlog *backlog, const struct parcel *parcel)
{
    struct entry *entry = parcel->is_fleeting ? TAILQ_FIRST(&backlog->entries) : NULL;
    while (entry != NULL &&
           (strcmp(entry->parcel.label, parcel->label) != 0 || !isnan(entry->started_s))) {
        entry = TAILQ_NEXT(entry, link);
    }
    return entry;
}

/* The alerts of a beacon are one story, and so are the faults, which name no beacon. */
static bool same_story(const struct entry *a, const struct entry *b)
{
    return a->parcel.urgent == b->parcel.urgent && strcmp(a->parcel.hex_id, b->parcel.hex_id) == 0;
}

static bool story_is_busy(const struct backlog *backlog, const struct entry *entry)
{
    bool busy = false;
    for (size_t i = 0; i < backlog->busy_count && !busy; i++) {
        busy = same_story(backlog->busy[i], entry);
    }
    return busy;
}

/* A first try goes before any repeat, and repeats leave it half of the lanes. What crowds the queue
 * comes between the two. */
static struct entry *most_pressing(const struct backlog *backlog)
{
    const bool may_repeat = 2 * backlog->busy_count < backlog->lanes;
    struct entry *repeat = NULL;
    struct entry *crowding = NULL;
    for (struct entry *entry = TAILQ_FIRST(&backlog->entries); entry != NULL;
         entry = TAILQ_NEXT(entry, link)) {
        if (story_is_busy(backlog, entry)) {
            continue;
        }
        if (!was_refused(entry) && !entry->parcel.is_crowding) {
            return entry;
        }
        if (!was_refused(entry)) {
            crowding = crowding != NULL ? crowding : entry;
        } else if (may_repeat && (repeat == NULL || entry->due_s < repeat->due_s)) {
            repeat = entry;
        }
    }
    return crowding != NULL ? crowding : repeat;
}

/* The oldest of a story is tried first, so that when an outage ends, a cancellation does not
 * overtake its distress. */
struct entry *backlog_next(const struct backlog *backlog, double *due_s)
{
    const size_t busy = backlog->busy_count;
    struct entry *next = busy < backlog->lanes ? most_pressing(backlog) : NULL;
    *due_s = next != NULL ? next->due_s : INFINITY;
    if (busy > 0) {
        *due_s = fmax(*due_s, backlog->busy[busy - 1]->started_s + OVERTAKE_AFTER_S);
    }
    if (next == NULL || next->may_overtake) {
        return next;
    }
    struct entry *oldest = TAILQ_FIRST(&backlog->entries);
    while (oldest != next && !same_story(oldest, next)) {
        oldest = TAILQ_NEXT(oldest, link);
    }
    return oldest;
}

void backlog_begin(struct backlog *backlog, struct entry *entry, double now_s)
{
    entry->started_s = now_s;
    entry->may_overtake = false;
    backlog->busy[backlog->busy_count++] = entry;
}

void backlog_end(struct backlog *backlog, struct entry *entry)
{
    entry->started_s = NAN;
    size_t kept = 0;
    for (size_t i = 0; i < backlog->busy_count; i++) {
        if (backlog->busy[i] != entry) {
            backlog->busy[kept++] = backlog->busy[i];
        }
    }
    backlog->busy_count = kept;
}

void backlog_refuse(struct backlog *backlog, struct entry *entry, double now_s, double expiry_s)
{
    backlog->refused_count += !was_refused(entry);
    entry->back_off_s = fmin(fmax(2 * entry->back_off_s, FIRST_BACK_OFF_S), LAST_BACK_OFF_S);
    entry->due_s = fmin(now_s + entry->back_off_s, expiry_s);
    for (struct entry *later = TAILQ_NEXT(entry, link); later != NULL;
         later = TAILQ_NEXT(later, link)) {
        later->may_overtake |= later->due_s <= now_s && same_story(later, entry);
    }
}

void backlog_hasten(struct backlog *backlog)
{
    for (struct entry *entry = TAILQ_FIRST(&backlog->entries);
         entry != NULL && backlog->refused_count > 0; entry = TAILQ_NEXT(entry, link)) {
        entry->due_s = 0;
    }
}
