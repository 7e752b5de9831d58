/* What a pretend dongle's antenna picks up. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

/* Of I and Q together, at the default gain and with 1 as full scale. */
#define MOCK_NOISE_RMS 0.05

struct mock_air;

struct mock_air *mock_air_create(double rate_hz, double center_hz);

/* Accepts NULL. */
void mock_air_destroy(struct mock_air *air);

/* Gives the next `count` samples, or lets them pass if `samples` is NULL. */
void mock_air_read(struct mock_air *air, float complex *samples, size_t count);

/* From the start of the latest burst to the next sample; NAN before the first. */
double mock_air_since_burst_s(const struct mock_air *air);

/* Nearly Gaussian, with a power of 1: Marsaglia's xorshift, with its bytes added in fours. Any
 * state but 0 will do. */
static inline float complex mock_noise(uint64_t *state)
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
