#include "demod/measure/sgb_trend.h"

#include "decoder/air.h"

#include <math.h>

struct trend sgb_trend_fit(const double *values, size_t count)
{
    struct trend_point points[SGB_SYMBOLS];
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            points[used++] =
                (struct trend_point){.x = sgb_trend_x(i, count), .value = values[i], .weight = 1};
        }
    }
    return trend_fit(points, used, TREND_CURVE);
}
