#include "demod/overload_log.h"

#include "dsp/arithmetic.h"

/* A carrier 0.1 dB over full scale clips 19 % of its samples. Impulses clip far fewer than this. */
static const double overloaded_share = 0.01;

void overload_log_add(struct overload_log *log, int64_t sample, double clipped)
{
    log->marks[log->count++ % OVERLOAD_LOG_MARKS] =
        (struct overload_mark){.sample = sample, .clipped = clipped};
}

/* By the first mark at or after the sample, or else by the last. */
static double clipped_before(const struct overload_log *log, int64_t sample)
{
    double clipped = 0;
    for (size_t back = 1; back <= smaller_size(log->count, OVERLOAD_LOG_MARKS); back++) {
        const struct overload_mark *mark = &log->marks[(log->count - back) % OVERLOAD_LOG_MARKS];
        clipped = back == 1 || mark->sample >= sample ? mark->clipped : clipped;
    }
    return clipped;
}

bool overload_log_has(const struct overload_log *log, int64_t first, int64_t end)
{
    return clipped_before(log, end) - clipped_before(log, first) >
           overloaded_share * (double)(end - first);
}
