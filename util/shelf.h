/* A table of fixed size that other threads can follow. It is the one rule of eviction: a full shelf
 * gives up the item of the lowest rank, and among those the one that has been unchanged longest.
 *
 * Nothing is queued for a reader. It remembers how far it has read, and a slow one skips ahead. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SHELF_KEY_SIZE = 32 };

typedef int shelf_rank(const void *context, const void *item);

struct shelf;

/* With no `rank`, all items have the same. Returns NULL when out of memory. */
struct shelf *shelf_create(size_t capacity, size_t item_size, shelf_rank *rank,
                           const void *context);
void shelf_destroy(struct shelf *shelf);

/* Any thread may call these, which copy. An item replaces the one with its key, unless that is "".
 */
void shelf_put(struct shelf *shelf, const char *key, const void *item);
bool shelf_get(struct shelf *shelf, const char *key, void *item);

/* The number of the latest change. They count from 1. */
uint64_t shelf_changes(struct shelf *shelf);

/* Each gives the first item after `*cursor`, which starts at 0, and moves the cursor onto it. The
 * first goes by the numbers of the changes, and the second gives each place once. */
bool shelf_next_change(struct shelf *shelf, uint64_t *cursor, void *item);
bool shelf_next_place(struct shelf *shelf, uint64_t *cursor, void *item);

/* To work on items in place, under the lock. */
void shelf_lock(struct shelf *shelf);
void shelf_unlock(struct shelf *shelf);

/* NULL if the place is empty. Places fill from 0. */
void *shelf_at(const struct shelf *shelf, size_t place);

/* An empty place if no item has the key. */
size_t shelf_find(const struct shelf *shelf, const char *key);

/* Gives the key one of the first `places`, which may still hold the item that it evicts. */
size_t shelf_claim(struct shelf *shelf, const char *key, size_t places);

/* The item with the key, or else a place for it, which counts as changed. */
void *shelf_amend(struct shelf *shelf, const char *key);

void shelf_note_change(struct shelf *shelf, size_t place);
