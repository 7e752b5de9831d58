/* Keeps each burst as a small SigMF capture, written by a thread of its own. */
#pragma once

#include "apps/sinks/sink.h"
#include "apps/station/pipeline.h"

/* Returns NULL on failure. Finish and destroy it as any sink. */
struct sink *burst_saver_create(const struct station_settings *settings, struct error *error);

struct saved_burst {
    struct frame frame; /* as the receiver gave it */
    bool decoded;       /* otherwise only the frame's measurements mean anything */
    struct excerpt excerpt;
    double utc_s; /* of the frame's offset */
    bool tuned;   /* otherwise the frequencies are only nominal, and are not written */
    bool relayed; /* it was heard on a downlink */
};

/* Copies the samples. */
void burst_saver_add(struct sink *saver, const struct saved_burst *burst);
