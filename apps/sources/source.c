#include "apps/sources/source.h"

#include "util/utc.h"

/* A live stream's UTC is read afresh, so that a board that learns it late from NTP follows. */
struct moment source_moment(const struct source *source, double offset_s)
{
    const double time_s = timeline_time(&source->times, offset_s);
    struct moment moment = moment_unknown();
    moment.utc_s = time_s;
    if (source->stream.is_live) {
        const struct moment now = moment_now();
        moment = moment_plus(now, time_s - monotonic_now());
    }
    moment.offset_s =
        source->places.count > 0 ? timeline_time(&source->places, offset_s) : offset_s;
    moment.quality = source->time_quality;
    return moment;
}

double source_arrival_s(const struct source *source, double offset_s)
{
    return source->stream.is_live
               ? timeline_time(&source->times, offset_s)
               : source->arrival.value - (source->arrival.offset_s - offset_s) / source->pace;
}
