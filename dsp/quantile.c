#include "dsp/quantile.h"

#include <math.h>

/* Hoare's selection. */
float quantile(float *values, size_t count, double share)
{
    if (count == 0) {
        return 0;
    }
    const long wanted = lround(share * (double)(count - 1));
    long low = 0;
    long high = (long)count - 1;
    while (low < high) {
        const float pivot = values[wanted];
        long i = low;
        long j = high;
        while (i <= j) {
            while (values[i] < pivot) {
                i++;
            }
            while (values[j] > pivot) {
                j--;
            }
            if (i <= j) {
                const float swapped = values[i];
                values[i++] = values[j];
                values[j--] = swapped;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return values[wanted];
}
