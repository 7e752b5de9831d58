/* Takes strong neighbours out of an FGB's channel, whenever they key up and whatever they send. */
#pragma once

#include "demod/fgb/channel.h"

struct fgb_neighbours;

struct fgb_neighbours *fgb_neighbours_create(void);
void fgb_neighbours_destroy(struct fgb_neighbours *neighbours);

/* The beacon's carrier is near zero frequency. A channel with no such neighbour is left as it is.
 */
void fgb_neighbours_remove(struct fgb_neighbours *self, float complex samples[CHANNEL_SAMPLES]);
