/* What a pretend radio's amplifiers and converter make of the air. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

/* The air is at its own level at this gain, an R820T's nearest to 40 dB. */
#define MOCK_UNITY_GAIN_DB 40.2

/* Nearly Gaussian, with a power of 1. Any state but 0 will do. */
float complex mock_noise(uint64_t *state);

/* Amplifies in place, with what the files `antenna` and `carrier` add (mock_bus.h). */
void mock_amplify(float complex *samples, size_t count, double gain_db);

/* To cu8, with half a step of noise of its own. */
void mock_convert(const float complex *samples, size_t count, uint64_t *noise, uint8_t *bytes);
