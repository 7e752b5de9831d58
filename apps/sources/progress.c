/* A line on the terminal that shows how far a long replay has come. */
#include "apps/sources/capture_source.h"

#include "util/utc.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#define FIRST_SHOWN_S 1.0
#define REDRAWN_S 0.25

struct progress progress_begin(double total_s)
{
    const double now_s = monotonic_now();
    return (struct progress){.on_terminal = isatty(STDERR_FILENO),
                             .total_s = total_s,
                             .began_s = now_s,
                             .due_s = now_s + FIRST_SHOWN_S};
}

void progress_update(struct progress *progress, double done_s)
{
    const double now_s = monotonic_now();
    if (!progress->on_terminal || now_s < progress->due_s) {
        return;
    }
    char share[sizeof " (100%)"] = "";
    if (progress->total_s > 0) {
        snprintf(share, sizeof share, " (%.0f%%)", fmin(100 * done_s / progress->total_s, 100));
    }
    const long seconds = lround(done_s);
    /* The cursor goes back to the margin, so that a record or a notice starts there. */
    fprintf(stderr, "%ld:%02ld:%02ld%s at %.1fx\033[K\r", seconds / 3600, seconds / 60 % 60,
            seconds % 60, share, done_s / (now_s - progress->began_s));
    progress->shown = true;
    progress->due_s = now_s + REDRAWN_S;
}

void progress_hide(struct progress *progress)
{
    if (progress->shown) {
        fputs("\033[K", stderr);
    }
    progress->shown = false;
}
