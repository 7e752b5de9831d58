/* What a pretend dongle's antenna picks up. */
#pragma once

#include <complex.h>
#include <stddef.h>

/* Of I and Q together, at the default gain and with 1 as full scale. */
#define MOCK_NOISE_RMS 0.05

struct mock_air;

struct mock_air *mock_air_create(double rate_hz, double center_hz);

/* Accepts NULL. */
void mock_air_destroy(struct mock_air *air);

/* Gives the next `count` samples, or lets them pass if `samples` is NULL. */
void mock_air_read(struct mock_air *air, float complex *samples, size_t count);
