/* Points to plot. */
#pragma once

#include <stddef.h>

enum { TRACE_POINTS = 1024 };

/* A point of NANs lifts the pen. */
struct trace {
    size_t count;
    float x[TRACE_POINTS];
    float y[TRACE_POINTS];
};

static inline void trace_add(struct trace *trace, double x, double y)
{
    if (trace->count < TRACE_POINTS) {
        trace->x[trace->count] = (float)x;
        trace->y[trace->count++] = (float)y;
    }
}
