/* Corrects errors that noise does not explain: a click, or a fault in the beacon. Random bits pass
 * both BCH codes once in 125 tries, so the message has to earn the rest of its credit by being one
 * that random bits seldom give. */
#pragma once

#include "demod/fgb/validate.h"

/* The chance that random bits would have done as well; 1 for a failure. */
struct fgb_hard_chance {
    double frame;
    double field2; /* on its own; 0 for a short message */
};

struct fgb_hard_chance fgb_hard_decode(const struct fgb_soft_bits *soft, uint8_t bits[BITS_SIZE]);
