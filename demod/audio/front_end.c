/* liquid-dsp's resamplers round their ratio, which would let time stamps drift over weeks, so only
 * the filter design and the inner product come from there. */
#include "demod/audio/front_end.h"

#include "demod/audio/stream.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LOW_PASS_HZ 2600.0
#define STOP_BAND_DB 60.0F
#define FILTER_SPAN_S 2.5e-3 /* gives a transition 1.5 kHz wide */
#define HIGH_PASS_HZ 120.0   /* under a beacon's spectrum; over hum and a mistuned radio's DC */
#define LARGEST_SAMPLE 1e30F /* leaves the sums room in a float */
#define SMALLEST_SAMPLE 1e-30
#define PHASE_RATE_HZ 768e3 /* outputs are timed this finely, which errs by -45 dB at most */

struct audio_front_end {
    double step; /* input samples for each output */
    double due;  /* when the next output can be made, in input samples after the newest */
    unsigned taps;
    unsigned phases;
    unsigned oldest;
    float *bank;      /* `phases` + 1 filters */
    float *recent;    /* the last `taps` inputs twice over, so that they are always in one piece */
    double low, band; /* the high-pass filter's state */
};

static bool design_bank(struct audio_front_end *front_end, double rate_hz)
{
    const unsigned taps = front_end->taps;
    const unsigned phases = front_end->phases;
    float *prototype = malloc((taps * phases + 1) * sizeof *prototype);
    if (!prototype) {
        return false;
    }
    const float cutoff = (float)(LOW_PASS_HZ / rate_hz);
    liquid_firdes_kaiser(taps * phases + 1, cutoff / (float)phases, STOP_BAND_DB, 0, prototype);
    for (unsigned phase = 0; phase <= phases; phase++) {
        for (unsigned tap = 0; tap < taps; tap++) {
            front_end->bank[phase * taps + tap] = 2 * cutoff * prototype[tap * phases + phase];
        }
    }
    free(prototype);
    return true;
}

struct audio_front_end *audio_front_end_create(double rate_hz)
{
    struct audio_front_end *front_end = calloc(1, sizeof *front_end);
    if (!front_end) {
        return NULL;
    }
    front_end->step = rate_hz / AUDIO_STREAM_RATE_HZ;
    front_end->taps = 4 * (unsigned)ceil(FILTER_SPAN_S * rate_hz / 4);
    front_end->phases = (unsigned)ceil(PHASE_RATE_HZ / rate_hz);
    front_end->bank =
        calloc((size_t)(front_end->phases + 1) * front_end->taps, sizeof *front_end->bank);
    front_end->recent = calloc((size_t)2 * front_end->taps, sizeof *front_end->recent);
    if (!front_end->bank || !front_end->recent || !design_bank(front_end, rate_hz)) {
        audio_front_end_destroy(front_end);
        return NULL;
    }
    audio_front_end_reset(front_end);
    return front_end;
}

void audio_front_end_destroy(struct audio_front_end *front_end)
{
    if (front_end) {
        free(front_end->bank);
        free(front_end->recent);
        free(front_end);
    }
}

void audio_front_end_reset(struct audio_front_end *front_end)
{
    memset(front_end->recent, 0, (size_t)2 * front_end->taps * sizeof *front_end->recent);
    front_end->due = front_end->taps / 2.0;
    front_end->low = front_end->band = 0;
}

void audio_front_end_push(struct audio_front_end *front_end, float sample)
{
    const float size = fabsf(sample);
    const float usable = size > SMALLEST_SAMPLE && size < LARGEST_SAMPLE ? sample : 0;
    front_end->recent[front_end->oldest] = usable;
    front_end->recent[front_end->oldest + front_end->taps] = usable;
    if (++front_end->oldest == front_end->taps) {
        front_end->oldest = 0;
    }
    front_end->due -= 1;
}

/* A second-order state-variable filter. */
static double high_pass(struct audio_front_end *front_end, double sample)
{
    const double gain = 2 * M_PI * HIGH_PASS_HZ / AUDIO_STREAM_RATE_HZ;
    front_end->low += gain * front_end->band;
    const double high = sample - front_end->low - M_SQRT2 * front_end->band;
    front_end->band += gain * high;
    if (fabs(front_end->low) + fabs(front_end->band) < SMALLEST_SAMPLE) {
        front_end->low = front_end->band = 0; /* silence would decay into slow subnormals */
    }
    return high;
}

bool audio_front_end_pull(struct audio_front_end *front_end, float *sample)
{
    if (front_end->due > 0) {
        return false;
    }
    const size_t phase = (size_t)(0.5 - front_end->due * front_end->phases);
    float filtered = 0;
    dotprod_rrrf_run4(front_end->bank + phase * front_end->taps,
                      front_end->recent + front_end->oldest, front_end->taps, &filtered);
    *sample = (float)high_pass(front_end, filtered);
    front_end->due += front_end->step;
    return true;
}
