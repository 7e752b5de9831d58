#include "apps/station/gain_log.h"

#include <math.h>

void gain_log_add(struct gain_log *log, double offset_s, double gain_db)
{
    const double before_db =
        log->count > 0 ? log->marks[(log->count - 1) % GAIN_LOG_MARKS].gain_db : NAN;
    if (gain_db != before_db && !(isnan(gain_db) && isnan(before_db))) {
        log->marks[log->count++ % GAIN_LOG_MARKS] =
            (struct gain_mark){.offset_s = offset_s, .gain_db = gain_db};
    }
}

double gain_log_between(const struct gain_log *log, double first_s, double last_s)
{
    for (size_t back = 1; back <= log->count && back <= GAIN_LOG_MARKS; back++) {
        const struct gain_mark *mark = &log->marks[(log->count - back) % GAIN_LOG_MARKS];
        if (mark->offset_s < last_s) {
            /* A burst can begin before the stream does. */
            return mark->offset_s <= first_s || back == log->count ? mark->gain_db : NAN;
        }
    }
    return NAN;
}
