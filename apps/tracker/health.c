#include "apps/tracker/health.h"

/* More than a burst can be ahead of the last tick, or one well-kept clock ahead of another. */
#define CLOCK_SLACK_S 5.0

/* Less than shows in an age, and far more than clocks drift from one tick to the next. */
#define CLOCK_STEP_S 0.5

bool health_is_break(const struct moment *before, const struct moment *now)
{
    const double interval_s = moment_interval_s(before, now);
    return !(interval_s >= -CLOCK_STEP_S) || !isnan(before->utc_s) != !isnan(now->utc_s) ||
           fabs(now->utc_s - before->utc_s - interval_s) > CLOCK_STEP_S ||
           fabs(moment_age_s(before, now) - interval_s) > CLOCK_STEP_S;
}

static double clock_of(const struct health *health, const struct moment *then)
{
    const double clock_s = health->time.clock_s - moment_interval_s(then, &health->time);
    return clock_s <= health->clock_s + CLOCK_SLACK_S ? clock_s : NAN;
}

double health_age_s(const struct health *health, const struct moment *then)
{
    const double age_s = health->clock_s - clock_of(health, then);
    return age_s < 0 ? 0 : age_s;
}

struct silence health_silence(const struct health *health, const struct track *track)
{
    const double heard_s = clock_of(health, &track->beacon.latest.time);
    if (isnan(heard_s)) {
        return (struct silence){.age_s = NAN,
                                .since_s = health->clock_s - (health->monotonic_s - track->told_s)};
    }
    return (struct silence){.age_s = fmax(health->clock_s - heard_s, 0), .since_s = heard_s};
}
