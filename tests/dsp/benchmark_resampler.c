/* The down-converter beside liquid-dsp's mixer and resampler, on a dongle's stream. */
#include "dsp/down_converter.h"

#include <liquid/liquid.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

static struct arena arena;

enum { RATE_HZ = 1024000, OUTPUT_HZ = 153600, BLOCK = RATE_HZ / 100, SECONDS = 10 };

static void discard(void *context, const float complex *samples, size_t count)
{
    (void)context;
    (void)samples;
    (void)count;
}

static void report(const char *name, clock_t start)
{
    printf("%-12s%5.1f ms of CPU for each second\n", name,
           1e3 * (double)(clock() - start) / CLOCKS_PER_SEC / SECONDS);
}

int main(void)
{
    static uint8_t bytes[2 * BLOCK];
    static float complex input[BLOCK];
    static float complex mixed[BLOCK];
    static float complex output[BLOCK];
    for (size_t i = 0; i < BLOCK; i++) {
        bytes[2 * i] = (uint8_t)(i * i);
        input[i] = bytes[2 * i];
    }

    struct down_converter *converter = down_converter_create(
        &arena, &(struct down_converter_config){SAMPLE_CU8, RATE_HZ, OUTPUT_HZ, 250e3, 60e3,
                                                discard, NULL});
    clock_t start = clock();
    for (unsigned i = 0; i < 100 * SECONDS; i++) {
        down_converter_execute(converter, bytes, BLOCK);
    }
    report("rx406", start);
    arena_release(&arena);

    nco_crcf mixer = nco_crcf_create(LIQUID_NCO);
    nco_crcf_set_frequency(mixer, (float)(2 * M_PI * 250e3 / RATE_HZ));
    msresamp_crcf resampler = msresamp_crcf_create((float)OUTPUT_HZ / RATE_HZ, 70);
    start = clock();
    for (unsigned i = 0; i < 100 * SECONDS; i++) {
        unsigned written = 0;
        nco_crcf_mix_block_down(mixer, input, mixed, BLOCK);
        msresamp_crcf_execute(resampler, mixed, BLOCK, output, &written);
    }
    report("liquid-dsp", start);
    msresamp_crcf_destroy(resampler);
    nco_crcf_destroy(mixer);
    return 0;
}
