/* Tries places all over the globe on the copies of one burst. */
#pragma once

#include "locate/sky/sight.h"

/* No place is further than this from one that is tried. */
#define SEARCH_REACH_M 150e3

enum { MAX_LEADS = 96 };

struct lead {
    double merit; /* about the number of copies that it explains */
    struct place place;
    struct vector point;
    struct matching matching;
    unsigned count; /* of those that are matched */
};

struct leads {
    size_t count;
    struct lead items[MAX_LEADS]; /* the best first */
};

void search_globe(const struct sight *sight, struct leads *leads);
