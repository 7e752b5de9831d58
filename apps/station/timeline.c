#include "apps/station/timeline.h"

#include <math.h>

void timeline_mark(struct timeline *timeline, double offset_s, double utc_s)
{
    /* A mark that covers no sample would still catch a burst that began before the stream. */
    if (timeline->count == 0 ||
        timeline->marks[(timeline->count - 1) % TIMELINE_MARKS].offset_s != offset_s) {
        timeline->count++;
    }
    const size_t last = (timeline->count - 1) % TIMELINE_MARKS;
    timeline->marks[last].offset_s = offset_s;
    timeline->marks[last].utc_s = utc_s;
}

double timeline_utc(const struct timeline *timeline, double offset_s)
{
    if (timeline->count == 0) {
        return NAN;
    }
    const size_t oldest = timeline->count > TIMELINE_MARKS ? timeline->count - TIMELINE_MARKS : 0;
    size_t i = timeline->count - 1;
    while (i > oldest && timeline->marks[i % TIMELINE_MARKS].offset_s > offset_s) {
        i--;
    }
    i %= TIMELINE_MARKS;
    return timeline->marks[i].utc_s + (offset_s - timeline->marks[i].offset_s);
}
