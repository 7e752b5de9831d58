/* Each generation's part of measure_burst(). */
#pragma once

#include "demod/measure/spectrum.h"

void measure_fgb(struct arena *arena, const struct frame *frame, const struct burst_samples *input,
                 struct burst_measurement *result);
void measure_sgb(struct arena *arena, const struct frame *frame, const struct burst_samples *input,
                 struct burst_measurement *result);
