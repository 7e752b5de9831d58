#include "dsp/ranking.h"

#include <string.h>

static double score_of(const void *item)
{
    return *(const double *)item;
}

size_t ranking_insert(void *list, size_t count, size_t capacity, const void *item, size_t size)
{
    char *items = list;
    size_t place = count;
    while (place > 0 && score_of(item) > score_of(items + (place - 1) * size)) {
        place--;
    }
    if (place < capacity) {
        count += count < capacity;
        memmove(items + (place + 1) * size, items + place * size, (count - 1 - place) * size);
        memcpy(items + place * size, item, size);
    }
    return count;
}
