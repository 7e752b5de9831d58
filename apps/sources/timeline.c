/* What holds along a stream from one offset to the next: its time, across the jumps and corrections
 * of its clock, or its gain. */
#include "apps/sources/source.h"

#include <math.h>
#include <string.h>

void timeline_mark(struct timeline *timeline, double offset_s, double value)
{
    struct timeline_mark *marks = timeline->marks;
    while (timeline->count > 0 && marks[timeline->count - 1].offset_s >= offset_s) {
        timeline->count--;
    }
    if (timeline->count == TIMELINE_MARKS) {
        memmove(marks, marks + 1, --timeline->count * sizeof *marks);
    }
    marks[timeline->count++] = (struct timeline_mark){offset_s, value};
}

/* The first mark also holds before itself, since a burst can begin before the stream does. */
static const struct timeline_mark *mark_at(const struct timeline *timeline, double offset_s)
{
    static const struct timeline_mark none = {0, NAN};
    size_t count = timeline->count;
    while (count > 1 && timeline->marks[count - 1].offset_s > offset_s) {
        count--;
    }
    return count > 0 ? &timeline->marks[count - 1] : &none;
}

double timeline_time(const struct timeline *timeline, double offset_s)
{
    const struct timeline_mark *mark = mark_at(timeline, offset_s);
    return mark->value + (offset_s - mark->offset_s);
}

double timeline_steady_value(const struct timeline *timeline, double first_s, double last_s)
{
    const struct timeline_mark *mark = mark_at(timeline, first_s);
    return mark == mark_at(timeline, last_s) ? mark->value : NAN;
}
