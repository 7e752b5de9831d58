#include "tests/apps/sources/radio/mock_front_end.h"

#include "tests/apps/sources/radio/mock_air.h"
#include "tests/apps/sources/radio/mock_bus.h"

#include <math.h>
#include <stdlib.h>

#define FULL_SCALE 127.5F
#define OWN_NOISE_STEPS 0.7F /* of I and Q together */

/* Into a burst: past an FGB's sync word, and with a read of 33 ms still in its first field. */
#define LOSS_AFTER_S 0.27

struct mock_front_end {
    struct mock_air *air;
    double rate_hz;
    uint64_t noise;
    double complex phasor; /* of the carrier */
    float complex samples[MOCK_MOST_SAMPLES];
};

struct mock_front_end *mock_front_end_create(double rate_hz, double center_hz)
{
    struct mock_front_end *front_end = malloc(sizeof *front_end);
    if (front_end != NULL) {
        front_end->air = mock_air_create(rate_hz, center_hz);
        front_end->rate_hz = rate_hz;
        front_end->noise = UINT64_MAX / 3;
        front_end->phasor = 1;
    }
    return front_end;
}

void mock_front_end_destroy(struct mock_front_end *front_end)
{
    if (front_end != NULL) {
        mock_air_destroy(front_end->air);
        free(front_end);
    }
}

void mock_front_end_skip(struct mock_front_end *front_end, size_t count)
{
    mock_air_read(front_end->air, NULL, count);
}

size_t mock_front_end_lose(struct mock_front_end *front_end)
{
    char text[64];
    const double since_s = mock_air_since_burst_s(front_end->air);
    if (!(since_s >= LOSS_AFTER_S && since_s < 2 * LOSS_AFTER_S) || !mock_take("loss", text)) {
        return 0;
    }
    const size_t count = (size_t)lround(strtod(text, NULL) * front_end->rate_hz);
    mock_front_end_skip(front_end, count);
    mock_log("lost %zu", count);
    return count;
}

static float amplitude_of(double level_db)
{
    return (float)pow(10, level_db / 20);
}

static void amplify(struct mock_front_end *front_end, size_t count, double gain_db)
{
    const float air = amplitude_of(gain_db - MOCK_UNITY_GAIN_DB + mock_number("antenna", 0));
    const float carrier =
        amplitude_of(gain_db - MOCK_UNITY_GAIN_DB + mock_number("carrier", -INFINITY));
    const double complex turn = cexp(0.7 * I); /* above the centre, and so outside the band */
    mock_air_read(front_end->air, front_end->samples, count);
    for (size_t i = 0; i < count; i++, front_end->phasor *= turn) {
        front_end->samples[i] =
            air * front_end->samples[i] + carrier * (float complex)front_end->phasor;
    }
}

static float limit(float value)
{
    return value < -1 ? -1 : value > 1 ? 1 : value;
}

void mock_front_end_read(struct mock_front_end *front_end, float *values, size_t count,
                         double gain_db)
{
    amplify(front_end, count, gain_db);
    for (size_t i = 0; i < count; i++) {
        values[2 * i] = limit(crealf(front_end->samples[i]));
        values[2 * i + 1] = limit(cimagf(front_end->samples[i]));
    }
}

static uint8_t code_of(float value)
{
    return (uint8_t)lrintf(FULL_SCALE * (limit(value) + 1));
}

void mock_front_end_read_bytes(struct mock_front_end *front_end, uint8_t *bytes, size_t count,
                               double gain_db)
{
    amplify(front_end, count, gain_db);
    for (size_t i = 0; i < count; i++) {
        const float complex sample =
            front_end->samples[i] + OWN_NOISE_STEPS / FULL_SCALE * mock_noise(&front_end->noise);
        bytes[2 * i] = code_of(crealf(sample));
        bytes[2 * i + 1] = code_of(cimagf(sample));
    }
}
