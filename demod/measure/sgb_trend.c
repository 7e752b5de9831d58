#include "demod/measure/sgb_trend.h"

#include "dsp/arithmetic.h"

#include <liquid/liquid.h>
#include <string.h>

/* Fewer values say too little about their own scatter. */
enum { LEAST_VALUES = 20 };
/* Neighbours that are more alike than this leave about one independent value in a burst. */
static const double most_correlation = 0.98;

/* The variance of white noise that would disturb the fit as much as these residuals do. */
static double effective_variance(const double *values, size_t count, const double *terms,
                                 double used)
{
    double squares = 0;
    double products = 0;
    double previous = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            const double residual = values[i] - sgb_parabola(terms, sgb_trend_x(i, count));
            squares += residual * residual;
            products += residual * previous;
            previous = residual;
        }
    }
    const double correlation = squares > 0 ? clamp(products / squares, 0, most_correlation) : 0;
    return squares / (used - SGB_TERMS) * (1 + correlation) / (1 - correlation);
}

struct sgb_trend sgb_trend_fit(const double *values, size_t count)
{
    double moments[2 * SGB_TERMS - 1] = {0};
    double sums[SGB_TERMS] = {0};
    for (size_t i = 0; i < count; i++) {
        double power = 1;
        for (size_t order = 0; order < 2 * SGB_TERMS - 1 && !isnan(values[i]); order++) {
            moments[order] += power;
            if (order < SGB_TERMS) {
                sums[order] += power * values[i];
            }
            power *= sgb_trend_x(i, count);
        }
    }
    if (moments[0] < LEAST_VALUES) {
        return (struct sgb_trend){.terms = {NAN, NAN, NAN}, .sigmas = {NAN, NAN, NAN}};
    }

    /* The normal equations. */
    double inverse[SGB_TERMS][SGB_TERMS];
    for (size_t row = 0; row < SGB_TERMS; row++) {
        memcpy(inverse[row], moments + row, sizeof inverse[row]);
    }
    matrix_inv(&inverse[0][0], SGB_TERMS, SGB_TERMS);
    struct sgb_trend trend = {0};
    matrix_mul(&inverse[0][0], SGB_TERMS, SGB_TERMS, sums, SGB_TERMS, 1, trend.terms, SGB_TERMS, 1);
    const double variance = effective_variance(values, count, trend.terms, moments[0]);
    for (size_t row = 0; row < SGB_TERMS; row++) {
        trend.sigmas[row] = sqrt(variance * inverse[row][row]);
    }
    return trend;
}
