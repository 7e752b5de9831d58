#include "tests/apps/sources/radio/mock_converter.h"

#include "tests/apps/sources/radio/mock_bus.h"

#include <math.h>

#define FULL_SCALE 127.5F
#define OWN_NOISE_STEPS 0.7F /* of I and Q together */

/* Marsaglia's xorshift, whose bytes are added in fours. */
float complex mock_noise(uint64_t *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    int sums[2] = {-2 * UINT8_MAX, -2 * UINT8_MAX};
    for (unsigned i = 0; i < 8; i++) {
        sums[i % 2] += (uint8_t)(*state >> 8 * i);
    }
    return ((float)sums[0] + (float)sums[1] * I) / 209;
}

static float amplitude_of(double level_db)
{
    return (float)pow(10, level_db / 20);
}

void mock_amplify(float complex *samples, size_t count, double gain_db)
{
    const float air = amplitude_of(gain_db - MOCK_UNITY_GAIN_DB + mock_number("antenna", 0));
    float complex carrier =
        amplitude_of(gain_db - MOCK_UNITY_GAIN_DB + mock_number("carrier", -INFINITY));
    const float complex turn = cexpf(0.7F * I); /* above the centre, and so outside the band */
    for (size_t i = 0; i < count; i++, carrier *= turn) {
        samples[i] = air * samples[i] + carrier;
    }
}

static uint8_t code_of(float steps)
{
    const float code = steps + FULL_SCALE + 0.5F;
    return code < 0 ? 0 : code > UINT8_MAX ? UINT8_MAX : (uint8_t)code;
}

void mock_convert(const float complex *samples, size_t count, uint64_t *noise, uint8_t *bytes)
{
    for (size_t i = 0; i < count; i++) {
        const float complex steps = FULL_SCALE * samples[i] + OWN_NOISE_STEPS * mock_noise(noise);
        bytes[2 * i] = code_of(crealf(steps));
        bytes[2 * i + 1] = code_of(cimagf(steps));
    }
}
