/* Takes FGBs out of the band: search, demodulate, validate, cancel. */
#pragma once

#include "demod/band.h"
#include "demod/deduplicator.h"

/* The band and the de-duplicator outlive the receiver. */
struct fgb_receiver *fgb_receiver_create(struct arena *arena, const struct band *band,
                                         struct deduplicator *deduplicator);

/* Catches up with the band. */
void fgb_receiver_execute(struct fgb_receiver *receiver);

/* Searches again for bursts that overlap what follows this sample, which has become quieter. */
void fgb_receiver_rewind(struct fgb_receiver *receiver, int64_t sample);
