/* The receiver's health in Prometheus's text format. */
#pragma once

#include "apps/tracker/tracker.h"
#include "util/buffer.h"

#define METRICS_MEDIA_TYPE "text/plain; version=0.0.4; charset=utf-8"

void metrics_write(struct buffer *out, struct tracker *tracker);
