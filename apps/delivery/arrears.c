#include "apps/delivery/arrears.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arrears {
    pthread_mutex_t mutex;
    size_t count;
    struct item {
        char hex_id[MESSAGE_ID_SIZE];
        struct debt debt;
    } items[TRACKER_CAPACITY]; /* oldest first */
};

struct arrears *arrears_create(void)
{
    struct arrears *arrears = calloc(1, sizeof *arrears);
    if (arrears != NULL) {
        pthread_mutex_init(&arrears->mutex, NULL);
    }
    return arrears;
}

void arrears_destroy(struct arrears *arrears)
{
    if (arrears != NULL) {
        pthread_mutex_destroy(&arrears->mutex);
        free(arrears);
    }
}

/* The count if it is not listed. */
static size_t find(const struct arrears *arrears, const char *hex_id)
{
    size_t i = 0;
    while (i < arrears->count && strcmp(arrears->items[i].hex_id, hex_id) != 0) {
        i++;
    }
    return i;
}

static void remove_at(struct arrears *arrears, size_t i)
{
    if (i < arrears->count) {
        arrears->count--;
        memmove(&arrears->items[i], &arrears->items[i + 1],
                (arrears->count - i) * sizeof(struct item));
    }
}

void arrears_add(struct arrears *arrears, const char *hex_id, struct debt debt)
{
    pthread_mutex_lock(&arrears->mutex);
    remove_at(arrears, find(arrears, hex_id));
    if (arrears->count == TRACKER_CAPACITY) {
        remove_at(arrears, 0);
    }
    struct item *item = &arrears->items[arrears->count++];
    snprintf(item->hex_id, sizeof item->hex_id, "%s", hex_id);
    item->debt = debt;
    pthread_mutex_unlock(&arrears->mutex);
}

struct debt arrears_find(struct arrears *arrears, const char *hex_id)
{
    pthread_mutex_lock(&arrears->mutex);
    const size_t i = find(arrears, hex_id);
    const struct debt debt = i < arrears->count ? arrears->items[i].debt : (struct debt){0};
    pthread_mutex_unlock(&arrears->mutex);
    return debt;
}

void arrears_clear(struct arrears *arrears, const char *hex_id)
{
    pthread_mutex_lock(&arrears->mutex);
    remove_at(arrears, find(arrears, hex_id));
    pthread_mutex_unlock(&arrears->mutex);
}
