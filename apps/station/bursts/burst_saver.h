/* Keeps each burst as a small SigMF capture, written by a thread of its own. */
#pragma once

#include "apps/sinks/sink.h"
#include "apps/station/tap.h"

/* Returns NULL on failure. Finish and destroy it as any sink. */
struct sink *burst_saver_create(const struct station_settings *settings, struct error *error);

struct tap burst_saver_tap(struct sink *saver);
