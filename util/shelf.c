#include "util/shelf.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct shelf {
    size_t capacity;
    size_t item_size;
    shelf_rank *rank;
    const void *context;

    pthread_mutex_t mutex;
    size_t count;
    uint64_t changes;
    char *items;
    struct label {
        char key[SHELF_KEY_SIZE];
        uint64_t change;
    } labels[];
};

struct shelf *shelf_create(size_t capacity, size_t item_size, shelf_rank *rank, const void *context)
{
    struct shelf *shelf = calloc(1, sizeof *shelf + capacity * sizeof(struct label));
    char *items = calloc(capacity, item_size);
    if (shelf == NULL || items == NULL) {
        free(shelf);
        free(items);
        return NULL;
    }
    *shelf = (struct shelf){.capacity = capacity,
                            .item_size = item_size,
                            .rank = rank,
                            .context = context,
                            .items = items};
    pthread_mutex_init(&shelf->mutex, NULL);
    return shelf;
}

void shelf_destroy(struct shelf *shelf)
{
    if (shelf != NULL) {
        pthread_mutex_destroy(&shelf->mutex);
        free(shelf->items);
        free(shelf);
    }
}

void shelf_lock(struct shelf *shelf)
{
    pthread_mutex_lock(&shelf->mutex);
}

void shelf_unlock(struct shelf *shelf)
{
    pthread_mutex_unlock(&shelf->mutex);
}

void *shelf_at(const struct shelf *shelf, size_t place)
{
    return place < shelf->count ? shelf->items + place * shelf->item_size : NULL;
}

size_t shelf_find(const struct shelf *shelf, const char *key)
{
    size_t place = key[0] != '\0' ? 0 : shelf->count;
    while (place < shelf->count && strcmp(shelf->labels[place].key, key) != 0) {
        place++;
    }
    return place;
}

static int rank_at(const struct shelf *shelf, size_t place)
{
    return shelf->rank != NULL ? shelf->rank(shelf->context, shelf_at(shelf, place)) : 0;
}

static size_t place_to_evict(const struct shelf *shelf, size_t places)
{
    size_t least = 0;
    for (size_t place = 1; place < places; place++) {
        const int lead = rank_at(shelf, place) - rank_at(shelf, least);
        if (lead != 0 ? lead < 0 : shelf->labels[place].change < shelf->labels[least].change) {
            least = place;
        }
    }
    return least;
}

size_t shelf_claim(struct shelf *shelf, const char *key, size_t places)
{
    const size_t place = shelf->count < places ? shelf->count++ : place_to_evict(shelf, places);
    snprintf(shelf->labels[place].key, SHELF_KEY_SIZE, "%s", key);
    return place;
}

void shelf_note_change(struct shelf *shelf, size_t place)
{
    shelf->labels[place].change = ++shelf->changes;
}

void *shelf_amend(struct shelf *shelf, const char *key)
{
    const size_t found = shelf_find(shelf, key);
    const size_t place = found < shelf->count ? found : shelf_claim(shelf, key, shelf->capacity);
    shelf_note_change(shelf, place);
    return shelf->items + place * shelf->item_size;
}

void shelf_put(struct shelf *shelf, const char *key, const void *item)
{
    shelf_lock(shelf);
    memcpy(shelf_amend(shelf, key), item, shelf->item_size);
    shelf_unlock(shelf);
}

static bool copy_and_unlock(struct shelf *shelf, size_t place, void *item)
{
    const void *found = shelf_at(shelf, place);
    if (found != NULL) {
        memcpy(item, found, shelf->item_size);
    }
    shelf_unlock(shelf);
    return found != NULL;
}

bool shelf_get(struct shelf *shelf, const char *key, void *item)
{
    shelf_lock(shelf);
    return copy_and_unlock(shelf, shelf_find(shelf, key), item);
}

uint64_t shelf_changes(struct shelf *shelf)
{
    shelf_lock(shelf);
    const uint64_t changes = shelf->changes;
    shelf_unlock(shelf);
    return changes;
}

bool shelf_next_change(struct shelf *shelf, uint64_t *cursor, void *item)
{
    shelf_lock(shelf);
    const uint64_t after = *cursor;
    size_t next = shelf->count;
    for (size_t place = 0; place < shelf->count && after < shelf->changes; place++) {
        const uint64_t change = shelf->labels[place].change;
        if (change > after && (next == shelf->count || change < *cursor)) {
            *cursor = change;
            next = place;
        }
    }
    return copy_and_unlock(shelf, next, item);
}

bool shelf_next_place(struct shelf *shelf, uint64_t *cursor, void *item)
{
    shelf_lock(shelf);
    return copy_and_unlock(shelf, (size_t)(*cursor)++, item);
}
