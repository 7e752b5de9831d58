/* What is known about a message before it is received. */
#pragma once

#include "decoder/bch.h"

#include "decoder/air.h"

#include <stdbool.h>

/* The highest probability of error at which a frame is reported. Most frames are far below it. */
#define ACCEPTED_ERROR_PROBABILITY 1e-3

/* Errors that the demodulator was sure of are corrected only if random bits would pass as well
 * this seldom. */
#define ACCEPTED_HARD_DECISION_CHANCE 4e-6

/* Few random first fields have a real country and legal fields. These bound their mean prior, and
 * the share that has no fault and the right length flag. test_validate.c measures both. */
#define FGB_RANDOM_PRIOR 0.15
#define FGB_FAULTLESS_SHARE 0.075

/* 1 for a message that keeps to its standard, and less for each fault. Faulty beacons exist, so a
 * strong burst outweighs it; only a field of zeros gets 0. */
double message_prior(enum generation generation, const uint8_t bits[BITS_SIZE], bool complete);

/* Whether the first field names a protocol whose beacons often send no valid BCH-2. */
bool fgb_second_field_is_free(const uint8_t bits[BITS_SIZE]);

/* Corrects a field's errors that noise does not explain: a click, or a fault in the beacon. Returns
 * the chance that random bits lie as near to a codeword, or 1 if it gives no faultless message. */
double correct_sure_bits(const struct bch_code *code, const float *llr, uint8_t bits[BITS_SIZE]);
