/* A list of the best few items, best first. An item is a struct that begins with its score, a
 * double. */
#pragma once

#include <stddef.h>

/* Adds an item to the first `count`, after its equals, and returns the new count. The last of a
 * full list drops out, and that may be the item itself. */
size_t ranking_insert(void *list, size_t count, size_t capacity, const void *item, size_t size);
