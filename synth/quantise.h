/* Floats as a recorder would store them. */
#pragma once

#include "dsp/sample_format.h"

#include <stdint.h>

/* `count` is in values, two to an IQ pair. Full scale is 1; integers round and clip, and take NaN
 * as silence. As in a dongle, the zero of cu8 lies between two codes. */
void synth_quantise(const float *values, size_t count, enum sample_format format, uint8_t *bytes);
