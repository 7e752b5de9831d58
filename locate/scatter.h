/* A probability on a plane, as weighted points. */
#pragma once

#include "locate/earth.h"

struct speck {
    struct offset at;
    double weight;
    double order; /* for whoever sorts them */
};

/* By `order`, the least first. */
void specks_sort(struct speck *specks, size_t count);

/* The circle about `centre` that holds that much of the weight. It reorders the specks. */
double specks_radius_m(struct speck *specks, size_t count, struct offset centre, double weight);
