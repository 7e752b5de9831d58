#include "apps/sources/sample_clock.h"

#include <math.h>

/* Two of these show a step before a burst that follows it is reported. */
#define WINDOW_S 0.3

/* Several times the error of a poor crystal. */
#define MAX_DRIFT 300e-6

/* Lateness that falls by more in a window is a backlog that is draining, not a loss. */
#define DRAINING_S 0.01

/* A step counts as a loss once it has lasted this long. */
#define CONFIRM_S 3.0

/* A server's first samples come at the rate that it had before. */
#define SETTLE_S 2.0

#define NOTABLE_CHANGE_S 0.001

struct sample_clock sample_clock_start(double offset_s, double arrival_s, double threshold_s)
{
    return (struct sample_clock){
        .threshold_s = threshold_s,
        .began_s = arrival_s,
        .lateness_s = arrival_s - offset_s,
        .counted_s = arrival_s - offset_s,
        .uncounted_since_s = NAN,
        .window_began_s = arrival_s,
        .window_least_s = arrival_s - offset_s,
        .previous_least_s = arrival_s - offset_s,
        .late_from_offset_s = NAN,
    };
}

static double count_loss(struct sample_clock *clock, double drift_s, double now_s)
{
    clock->counted_s = fmin(clock->counted_s + drift_s, clock->lateness_s);
    if (now_s - clock->began_s < SETTLE_S) {
        clock->counted_s = clock->lateness_s;
    }
    const double lost_s = clock->lateness_s - clock->counted_s;
    clock->uncounted_since_s =
        lost_s > clock->threshold_s / 2 ? fmin(clock->uncounted_since_s, now_s) : NAN;
    if (!(now_s - clock->uncounted_since_s >= CONFIRM_S)) {
        return 0;
    }
    clock->counted_s = clock->lateness_s;
    clock->uncounted_since_s = NAN;
    return lost_s;
}

static void end_window(struct sample_clock *clock, double now_s, struct clock_news *news)
{
    const double least_s = clock->window_least_s;
    const double drift_s = MAX_DRIFT * (now_s - clock->window_began_s);
    const bool late =
        fmin(least_s, clock->previous_least_s) > clock->lateness_s + clock->threshold_s;
    if (late && least_s > clock->previous_least_s - DRAINING_S) {
        clock->lateness_s = fmin(least_s, clock->previous_least_s);
        news->from_offset_s = fmin(news->from_offset_s, clock->late_from_offset_s);
        clock->late_from_offset_s = NAN;
    } else {
        clock->lateness_s = fmin(clock->lateness_s + drift_s, least_s);
    }
    news->changed = true;
    news->lost_s = count_loss(clock, drift_s, now_s);
    clock->previous_least_s = least_s;
    clock->window_least_s = INFINITY;
    clock->window_began_s = now_s;
}

struct clock_news sample_clock_observe(struct sample_clock *clock, double first_offset_s,
                                       double end_offset_s, double arrival_s)
{
    struct clock_news news = {.from_offset_s = first_offset_s};
    if (arrival_s - clock->window_began_s >= WINDOW_S) {
        end_window(clock, arrival_s, &news);
    }
    const double lateness_s = arrival_s - end_offset_s;
    news.changed |= lateness_s < clock->lateness_s - NOTABLE_CHANGE_S;
    clock->lateness_s = fmin(clock->lateness_s, lateness_s);
    clock->window_least_s = fmin(clock->window_least_s, lateness_s);
    clock->late_from_offset_s = lateness_s > clock->lateness_s + clock->threshold_s
                                    ? fmin(clock->late_from_offset_s, first_offset_s)
                                    : NAN;
    return news;
}

double sample_clock_time(const struct sample_clock *clock, double offset_s)
{
    return offset_s + clock->lateness_s;
}
