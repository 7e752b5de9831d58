/* Turns offsets in a stream into UTC, across jumps and corrections of its clock. */
#pragma once

#include <stddef.h>

/* A frame is reported within seconds, so only the latest marks matter. */
enum { TIMELINE_MARKS = 128 };

/* Start from `struct timeline timeline = {0};`. */
struct timeline {
    size_t count; /* ever made */
    struct {
        double offset_s;
        double utc_s;
    } marks[TIMELINE_MARKS];
};

/* Holds from `offset_s` on. Offsets must not go back. */
void timeline_mark(struct timeline *timeline, double offset_s, double utc_s);

/* NAN when unknown. */
double timeline_utc(const struct timeline *timeline, double offset_s);
