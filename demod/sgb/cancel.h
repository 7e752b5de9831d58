/* Subtracts a decoded SGB from the band, to receive what lies under it and to weigh it. */
#pragma once

#include "demod/sgb/demodulate.h"

struct sgb_canceller *sgb_canceller_create(struct arena *arena, const struct band *band);

/* Returns the power of what it took out. */
double sgb_cancel(struct sgb_canceller *self, const struct sgb_burst *burst,
                  const uint8_t bits[BITS_SIZE]);
