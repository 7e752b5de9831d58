/* What holds along a stream from one offset to the next: its time, across the jumps and corrections
 * of its clock, or its gain. */
#pragma once

#include <stddef.h>

/* A frame is reported within seconds, so only the latest marks matter. */
enum { TIMELINE_MARKS = 128 };

struct timeline_mark {
    double offset_s;
    double value;
};

/* Starts as all zeros. */
struct timeline {
    size_t count;
    struct timeline_mark marks[TIMELINE_MARKS];
};

/* Holds from `offset_s` on. It replaces later marks. */
void timeline_mark(struct timeline *timeline, double offset_s, double value);

/* Where the values are times, which run on with the offset. NAN when unknown. */
double timeline_time(const struct timeline *timeline, double offset_s);

/* Where they stand still. NAN unless one mark held from the first offset to the last. */
double timeline_steady_value(const struct timeline *timeline, double first_s, double last_s);
