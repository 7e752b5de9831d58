/* What each kind of receiver supplies, for demod/receiver.h to call. */
#pragma once

#include "demod/receiver_config.h"
#include "dsp/arena.h"

/* The first member of each kind's own struct. */
struct receiver {
    struct receiver_config config;
    void *frame_context; /* for on_frame: the configuration's, unless another receiver takes them */
    bool hears_sgb;
    void (*execute)(struct receiver *receiver, const void *samples, size_t count);
    void (*skip)(struct receiver *receiver, uint64_t count);
    void (*flush)(struct receiver *receiver);
    struct receiver_stats (*stats)(const struct receiver *receiver);
    struct arena arena; /* that it lives in */
};

/* Returns NULL having pointed `why` at a fault in the configuration. */
typedef struct receiver *receiver_maker(struct arena *arena, const struct receiver_config *config,
                                        const char **why);
receiver_maker iq_receiver_create, audio_receiver_create, stereo_receiver_create;
