#include "dsp/trend.h"

#include "dsp/arithmetic.h"

#include <liquid/liquid.h>

/* Fewer points say too little about their own scatter. */
enum { LEAST_POINTS = 20 };
/* Neighbours that are more alike than this leave about one independent value in a burst. */
static const double most_correlation = 0.98;

/* The variance, at a weight of 1, of white noise that would disturb the fit as much as these
 * residuals do. */
static double effective_variance(const struct trend_point *points, size_t count,
                                 const double terms[TREND_TERMS], size_t fitted)
{
    double squares = 0;
    double products = 0;
    double previous = 0;
    for (const struct trend_point *point = points; point < points + count; point++) {
        const double residual = sqrt(point->weight) * (point->value - trend_at(terms, point->x));
        squares += residual * residual;
        products += residual * previous;
        previous = residual;
    }
    const double correlation = squares > 0 ? clamp(products / squares, 0, most_correlation) : 0;
    return squares / (double)(count - fitted) * (1 + correlation) / (1 - correlation);
}

struct trend trend_fit(const struct trend_point *points, size_t count, enum trend_term highest)
{
    if (count < LEAST_POINTS) {
        return (struct trend){
            .terms = {NAN, NAN, NAN}, .sigmas = {NAN, NAN, NAN}, .mean_sigma = NAN};
    }
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += points[i].weight;
    }
    double moments[2 * TREND_TERMS - 1] = {0};
    double sums[2 * TREND_TERMS - 1] = {0};
    for (const struct trend_point *point = points; point < points + count; point++) {
        double power = point->weight / total;
        for (size_t order = 0; order < 2 * TREND_TERMS - 1; order++) {
            moments[order] += power;
            sums[order] += power * point->value;
            power *= point->x;
        }
    }

    /* The normal equations. A term that is left out stands apart from the others. */
    double inverse[TREND_TERMS][TREND_TERMS];
    for (size_t row = 0; row < TREND_TERMS; row++) {
        for (size_t column = 0; column < TREND_TERMS; column++) {
            const int is_fitted = row <= highest && column <= highest;
            inverse[row][column] = is_fitted ? moments[row + column] : row == column;
        }
    }
    matrix_inv(&inverse[0][0], TREND_TERMS, TREND_TERMS);
    for (size_t row = highest + 1; row < TREND_TERMS; row++) {
        inverse[row][row] = 0;
    }
    struct trend trend = {0};
    matrix_mul(&inverse[0][0], TREND_TERMS, TREND_TERMS, sums, TREND_TERMS, 1, trend.terms,
               TREND_TERMS, 1);
    const double variance = effective_variance(points, count, trend.terms, highest + 1) / total;
    for (size_t row = 0; row < TREND_TERMS; row++) {
        trend.sigmas[row] = sqrt(variance * inverse[row][row]);
    }
    trend.mean_sigma =
        sqrt(variance * (inverse[TREND_LEVEL][TREND_LEVEL] +
                         2 * TREND_MEAN_SQUARE * inverse[TREND_LEVEL][TREND_CURVE] +
                         pow(TREND_MEAN_SQUARE, 2) * inverse[TREND_CURVE][TREND_CURVE]));
    return trend;
}
