/* What each kind of receiver supplies, for demod/receiver.h to call. */
#pragma once

#include "demod/receiver.h"

struct receiver_kind {
    /* Leaves `config` and `kind` for the caller to fill in. */
    struct receiver *(*create)(const struct receiver_config *config, const char **why);
    void (*destroy)(struct receiver *receiver);
    void (*execute)(struct receiver *receiver, const void *samples, size_t count);
    void (*skip)(struct receiver *receiver, uint64_t count);
    void (*flush)(struct receiver *receiver);
    struct receiver_stats (*stats)(const struct receiver *receiver);
};

/* The first member of each kind's own struct. */
struct receiver {
    const struct receiver_kind *kind;
    struct receiver_config config;
    bool hears_sgb;
};

extern const struct receiver_kind iq_receiver_kind;
extern const struct receiver_kind audio_receiver_kind;
extern const struct receiver_kind stereo_receiver_kind;
