/* Turns an SGB's soft bits into a frame, or refuses. */
#pragma once

#include "demod/frame.h"

/* The ratios are natural logs, positive for a 1. Fills in the frame's generation, bits, complete,
 * corrected_bits, bursts and error_probability, with its best guess if it refuses. */
bool sgb_validate(const float llr[BITS_SIZE], struct frame *frame);
