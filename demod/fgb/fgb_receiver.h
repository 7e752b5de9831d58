/* Takes FGBs out of the band: search, demodulate, validate, cancel. */
#pragma once

#include "demod/band.h"
#include "demod/combiner.h"

/* The band and the combiner outlive the receiver. */
struct fgb_receiver *fgb_receiver_create(struct arena *arena, const struct band *band,
                                         struct combiner *combiner);

/* Catches up with the band. */
void fgb_receiver_execute(struct fgb_receiver *receiver);

/* Searches again for bursts that overlap what follows this sample, which has become quieter. */
void fgb_receiver_rewind(struct fgb_receiver *receiver, int64_t sample);
