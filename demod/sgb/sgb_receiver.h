/* Takes SGBs out of the band: search, demodulate, validate, cancel. */
#pragma once

#include "demod/band.h"
#include "demod/combiner.h"
#include "demod/receiver_config.h"

/* Whether the input holds enough of an SGB's spectrum. */
bool sgb_fits_band(const struct band *band);

/* The band and the combiner outlive the receiver. */
struct sgb_receiver *sgb_receiver_create(struct arena *arena, const struct band *band,
                                         struct combiner *combiner, unsigned threads);

/* Catches up with the band. Returns the first sample of the earliest burst that it cancelled and
 * that was strong enough to hide others, or INT64_MAX. */
int64_t sgb_receiver_execute(struct sgb_receiver *receiver, enum effort effort);
