/* Noise and recordings. It is for a program that has no sanitizer, and so cannot load the
 * synthesiser of a build that has one. */
#include "tests/apps/sources/radio/mock_air.h"
#include "tests/apps/sources/radio/mock_bus.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* As `rx406 synth` leaves before its first burst. */
#define BURST_LEAD_S 0.5

struct mock_air {
    FILE *recording;
    uint64_t noise;
    double rate_hz;
    double since_burst_s;
};

struct mock_air *mock_air_create(double rate_hz, double center_hz)
{
    (void)center_hz;
    struct mock_air *air = malloc(sizeof *air);
    if (air != NULL) {
        *air = (struct mock_air){.noise = UINT64_MAX / 7, .rate_hz = rate_hz, .since_burst_s = NAN};
    }
    return air;
}

void mock_air_destroy(struct mock_air *air)
{
    if (air != NULL && air->recording != NULL) {
        fclose(air->recording);
    }
    free(air);
}

void mock_air_read(struct mock_air *air, float complex *samples, size_t count)
{
    char name[64];
    if (air->recording == NULL && samples != NULL && mock_take("samples", name)) {
        air->recording = fopen(name, "re");
        air->since_burst_s = -BURST_LEAD_S;
    }
    air->since_burst_s += (double)count / air->rate_hz;
    for (size_t i = 0; i < count; i++) {
        uint8_t pair[2];
        if (air->recording != NULL && fread(pair, sizeof pair, 1, air->recording) != 1) {
            fclose(air->recording);
            air->recording = NULL;
        }
        if (samples != NULL) {
            samples[i] = air->recording == NULL
                             ? (float)MOCK_NOISE_RMS * mock_noise(&air->noise)
                             : ((float)pair[0] + (float)pair[1] * I) / 127.5F - (1 + I);
        }
    }
}

double mock_air_since_burst_s(const struct mock_air *air)
{
    return air->since_burst_s;
}
