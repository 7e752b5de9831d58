/* Keeps each burst as a small SigMF capture, written by a thread of its own. */
#pragma once

#include "apps/output/sink.h"
#include "apps/station/demodulator.h"

/* Returns NULL on failure. Finish and destroy it as any sink. */
struct sink *burst_saver_create(const struct pipeline_settings *settings, struct error *error);

/* The frame is as the receiver gave it, and `utc_s` is the time of its offset. Unless `tuned`, the
 * frequencies are only nominal, and are not written. */
void burst_saver_add(struct sink *saver, const struct frame *frame, const struct clip *clip,
                     double utc_s, bool tuned);
