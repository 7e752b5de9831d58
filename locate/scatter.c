#include "locate/scatter.h"

#include <stdlib.h>

static int compare_specks(const void *a, const void *b)
{
    const double first = ((const struct speck *)a)->order;
    const double second = ((const struct speck *)b)->order;
    return (first > second) - (first < second);
}

void specks_sort(struct speck *specks, size_t count)
{
    qsort(specks, count, sizeof *specks, compare_specks);
}

double specks_radius_m(struct speck *specks, size_t count, struct offset centre, double weight)
{
    for (size_t i = 0; i < count; i++) {
        specks[i].order = offsets_apart_m(specks[i].at, centre);
    }
    specks_sort(specks, count);
    size_t last = 0;
    for (double held = specks[0].weight; held < weight && last + 1 < count;) {
        held += specks[++last].weight;
    }
    return specks[last].order;
}
