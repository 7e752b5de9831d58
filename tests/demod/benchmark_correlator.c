/* The correlator's own FFT beside FFTW's on the same work: the SGB search's first test for one PRN.
 * FFTW is given its input ready in floats, and its output is not looked at. */
#include "demod/sgb/chip_sums.h"
#include "demod/sgb/search.h"
#include "dsp/fft.h"
#include "dsp/instruction_set.h"
#include "synth/random.h"
#include "tests/demod/reception.h"

#include <stdio.h>

enum { DELAYS = 3072, ROUNDS = 100 };

/* The best round, in milliseconds for a second of signal. Without a function it times the FFT. */
static double best_ms(correlate_function *correlate, const struct correlator *correlator,
                      const struct fft *fft)
{
    double best_s = INFINITY;
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint16_t peaks[DELAYS];
        const double start_s = cpu_seconds();
        if (correlate != NULL) {
            correlate(correlator, DELAYS, peaks);
        }
        for (unsigned delay = 0; correlate == NULL && delay < DELAYS; delay++) {
            fft_transform(fft);
        }
        best_s = fmin(best_s, cpu_seconds() - start_s);
    }
    return 1e3 * best_s * SUBBAND_RATE_HZ / DELAYS;
}

int main(void)
{
    static struct chip_sums sums;
    static struct sgb_codes codes;
    static struct correlator_segment segments[CORRELATOR_MAX_SEGMENTS];
    static struct correlator_twiddle twiddles[CORRELATOR_MAX_SEGMENTS];
    struct synth_random random = {1};
    int8_t *table = (int8_t *)sums.table;
    for (size_t i = 0; i < sizeof sums.table; i++) {
        table[i] = (int8_t)((int)synth_random_integer(&random, 0, 20) - 10);
    }
    sgb_prn(MODE_NORMAL, SGB_RAIL_I, codes.chips[MODE_NORMAL][SGB_RAIL_I]);
    sgb_prn(MODE_NORMAL, SGB_RAIL_Q, codes.chips[MODE_NORMAL][SGB_RAIL_Q]);
    for (unsigned i = 0; i < CORRELATOR_MAX_SEGMENTS; i++) {
        segments[i] = chip_sums_segment(&codes, MODE_NORMAL, false, i);
    }
    correlator_twiddles(twiddles);

    puts("segments  correlator  portable  FFTW alone   (ms of CPU for 1 s of signal)");
    for (unsigned size = SGB_DEPTH_20_MS; size <= SGB_DEPTH_80_MS; size *= 2) {
        const struct correlator correlator = {.table = chip_sums_table(&sums),
                                              .segments = segments,
                                              .segment_count = size,
                                              .twiddles = twiddles};
        struct fft *fft = fft_create(size, FFT_FORWARD, FFT_MEASURE);
        if (fft == NULL) {
            return 1;
        }
        printf("%8u  %10.1f  %8.1f  %10.1f\n", size,
               best_ms(FASTEST_OF(correlate), &correlator, NULL),
               best_ms(correlate_portable, &correlator, NULL), best_ms(NULL, NULL, fft));
        fft_destroy(fft);
    }
    return 0;
}
