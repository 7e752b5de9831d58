#include "demod/audio/bit_clock.h"

#include "demod/audio/harmonics.h"
#include "dsp/no_input.h"

#include <math.h>
#include <stddef.h>

enum {
    /* It does not divide a bit. If it did, a line would alias to zero at the nominal rate, where
     * the squares of a band that the radio's filter has emptied have their mean. */
    HOP = 7,
    POINTS = (FGB_SHORT_BITS - 2) * AUDIO_BIT_SAMPLES / HOP,
    /* The harmonics, after half the bit rate: all that a narrow filter leaves of the bits. */
    BANDS = 1 + AUDIO_HARMONICS,
    RATE_STEPS = 80, /* on each side; the narrowest line is then four steps wide */
};

static double complex half_harmonic(const float samples[2 * AUDIO_BIT_SAMPLES])
{
    const double complex step = cexp(-M_PI * I / AUDIO_BIT_SAMPLES);
    double complex sum = 0;
    for (size_t n = 2 * AUDIO_BIT_SAMPLES; n-- > 0;) {
        sum = sum * step + samples[n];
    }
    return sum;
}

/* Squaring a harmonic strips the data and leaves a line at twice its frequency. Each point is
 * limited in size, so that a click counts for no more than a bit. */
static void square_harmonics(const float *message, double complex squares[][BANDS])
{
    struct audio_harmonic_basis basis;
    audio_harmonic_basis_init(&basis);
    double mean_size[BANDS] = {0};
    for (size_t n = 0; n < POINTS; n++) {
        audio_harmonics(&basis, message + n * HOP, squares[n] + 1);
        squares[n][0] = half_harmonic(message + n * HOP);
        for (int h = 0; h < BANDS; h++) {
            mean_size[h] += sqrt(squared_size(squares[n][h])) / POINTS;
        }
    }
    for (size_t n = 0; n < POINTS; n++) {
        for (int h = 0; h < BANDS; h++) {
            const double complex value = squares[n][h];
            const double limit = squared_size(value) + mean_size[h] * mean_size[h];
            squares[n][h] = limit > 0 ? value * value / limit : 0;
        }
    }
}

static double line_power(double complex squares[][BANDS], double period)
{
    double total = 0;
    for (int h = 0; h < BANDS; h++) {
        /* Goertzel's recurrence. */
        const double angle = 2 * M_PI * (h > 0 ? 2 * h : 1) * HOP / period;
        const double feedback = 2 * cos(angle);
        double complex last = 0;
        double complex before = 0;
        for (size_t n = 0; n < POINTS; n++) {
            const double complex next = squares[n][h] - before + feedback * last;
            before = last;
            last = next;
        }
        total += squared_size(last - cexp(-I * angle) * before);
    }
    return total;
}

double audio_bit_period(const float window[AUDIO_WINDOW_SAMPLES])
{
    double complex squares[POINTS][BANDS];
    square_harmonics(window + AUDIO_WINDOW_LEAD, squares);
    double best_period = AUDIO_BIT_SAMPLES;
    double best_power = 0;
    for (int step = -RATE_STEPS; step <= RATE_STEPS; step++) {
        const double period =
            AUDIO_BIT_SAMPLES / (1 + AUDIO_BIT_RATE_TOLERANCE * step / RATE_STEPS);
        const double power = line_power(squares, period);
        if (power > best_power) {
            best_power = power;
            best_period = period;
        }
    }
    return best_period;
}

/* Lagrange's cubic, at `fraction` of the way from y[1] to y[2]. */
static double interpolate(const float y[4], double fraction)
{
    const double a = fraction + 1;
    const double b = fraction;
    const double c = fraction - 1;
    const double d = fraction - 2;
    return b * c * (a * y[3] - d * y[0]) / 6 + a * d * (c * y[1] - b * y[2]) / 2;
}

void audio_cut_blocks(const float window[AUDIO_WINDOW_SAMPLES], const struct audio_clock *clock,
                      struct audio_blocks *blocks)
{
    const double step = clock->period / AUDIO_BLOCK_SAMPLES;
    const double first = clock->start - AUDIO_MAIN_TAP * clock->period - AUDIO_PAST_SAMPLES * step;
    for (size_t n = 0; n < sizeof blocks->samples / sizeof *blocks->samples; n++) {
        const size_t block =
            n < AUDIO_PAST_SAMPLES ? 0 : (n - AUDIO_PAST_SAMPLES) / AUDIO_BLOCK_SAMPLES;
        const double at = first + (double)n * step + clock->lateness[block];
        blocks->samples[n] = 0;
        if (at >= 1 && at < AUDIO_WINDOW_SAMPLES - 2) {
            const size_t whole = (size_t)at;
            blocks->samples[n] = interpolate(window + whole - 1, at - (double)whole);
        }
    }
}

bool audio_block_is_whole(const struct audio_blocks *blocks, unsigned block)
{
    const double *samples = &blocks->samples[AUDIO_PAST_SAMPLES + block * AUDIO_BLOCK_SAMPLES];
    unsigned missing = 0;
    for (unsigned n = 0; n < AUDIO_BLOCK_SAMPLES; n++) {
        missing += !holds_input((float)samples[n]);
    }
    return missing < AUDIO_BLOCK_SAMPLES / 4;
}
