#include "dsp/periodogram.h"

#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/no_input.h"

#include <string.h>

/* Sine windows that overlap by a third lose little of the input. */
enum { BINS = PERIODOGRAM_BINS, HOP = 2 * BINS / 3 };

struct periodogram {
    struct fft *fft;
    float window[BINS];
};

struct periodogram *periodogram_create(struct arena *arena)
{
    struct periodogram *periodogram = arena_calloc(arena, 1, sizeof *periodogram);
    periodogram->fft = arena_fft(arena, BINS, FFT_FORWARD, FFT_MEASURE);
    /* Alternating signs put zero frequency in the middle. */
    for (size_t i = 0; i < BINS; i++) {
        const double sign = i % 2 == 0 ? 1 : -1;
        periodogram->window[i] =
            (float)(sign * sqrt(2.0 / BINS) * sin(M_PI * ((double)i + 0.5) / BINS));
    }
    return periodogram;
}

double periodogram_execute(struct periodogram *periodogram, const struct ring *ring, int64_t first,
                           size_t count, float power[PERIODOGRAM_BINS])
{
    const struct fft *fft = periodogram->fft;
    memset(power, 0, BINS * sizeof *power);
    unsigned frames = 0;
    unsigned present = 0;
    for (size_t at = 0; at + BINS <= count; at += HOP, frames++) {
        ring_read(ring, first + (int64_t)at, BINS, fft->input);
        if (!holds_input(fft->input[BINS / 4]) || !holds_input(fft->input[3 * BINS / 4])) {
            continue;
        }
        fft_transform_windowed(fft, periodogram->window);
        for (size_t i = 0; i < BINS; i++) {
            power[i] += power_of(fft->output[i]);
        }
        present++;
    }
    if (present == 0) {
        return 0;
    }
    for (size_t i = 0; i < BINS; i++) {
        power[i] /= (float)present;
    }
    return (double)present / frames;
}
