/* The kinds of channel that reception is measured in. docs/bench.md describes each. */
#pragma once

#include "synth/burst.h"

/* The first is "steady", which changes nothing. NULL ends them. */
extern const char *const synth_channel_kind_names[];

/* Gives a burst one channel at random, of the kind with this index among those names. */
void synth_channel_draw(int kind, struct synth_random *random, struct synth_burst *burst);
