/* Measures one decoded burst's waveform, for the beacon check. */
#pragma once

#include "demod/measure/estimates.h"

/* The frame is as the receiver gave it. Returns false when out of memory. */
bool measure_burst(const struct frame *frame, const struct burst_samples *input,
                   struct burst_measurement *result);
