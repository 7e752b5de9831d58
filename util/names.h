/* One lasting copy of each name, so that values which are copied about need only point to it. */
#pragma once

#include <stddef.h>

enum { NAMES_PLACES = 8192 };

/* Starts as all zeros. One thread may add names while others read those that it has given out. */
struct names {
    size_t count;
    char *places[NAMES_PLACES];
};

/* NULL for NULL, when out of memory, and once half of the places are taken. */
const char *names_keep(struct names *names, const char *name);

void names_free(struct names *names);
