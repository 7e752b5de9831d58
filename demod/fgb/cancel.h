/* Subtracts a decoded FGB from the band, to receive what lies under it. */
#pragma once

#include "demod/fgb/demodulate.h"

struct fgb_canceller *fgb_canceller_create(struct arena *arena, const struct band *band);

void fgb_cancel(struct fgb_canceller *self, const struct fgb_burst *burst,
                const uint8_t bits[BITS_SIZE], unsigned last_bit);
