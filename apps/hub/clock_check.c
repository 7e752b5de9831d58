#include "apps/hub/clock_check.h"

/* The usual time from a stamp to the hub, and how far a sound station may be from that: its clock
 * and the hub's may each be a second out, and decoding takes up to 2.5 s. */
static const struct {
    double usual_s;
    double early_s;
    double late_s;
    double uncertainty_s; /* of a correction that rests on it */
} delays[STAMP_COUNT] = {
    [STAMP_OF_STATUS] = {0, 2, 2.2, 0.5}, [STAMP_OF_FRAME] = {1.5, 3.5, 3.5, 2}};

/* A lag that keeps this steady for this long is no queue's. */
#define STEADY_WITHIN_S 1.5
#define STEADY_FOR_S 4.0

/* A clock that was good is not given up for one frame, unless that would hold up others' news. */
#define FORGIVEN_LEAD_S 120.0

/* With no stamp at all. It is less than an FGB's period, and more than a short outage. */
#define UNSTAMPED_UNCERTAINTY_S 30.0

static bool is_on_time(enum stamp stamp, double ahead_s)
{
    return ahead_s <= delays[stamp].early_s && ahead_s >= -delays[stamp].late_s;
}

static bool has_lasted(struct suspicion *suspicion, double ahead_s, double arrival_s)
{
    if (!suspicion->is_held || fabs(ahead_s - suspicion->ahead_s) > STEADY_WITHIN_S) {
        *suspicion = (struct suspicion){true, ahead_s, arrival_s};
    }
    return arrival_s - suspicion->since_s >= STEADY_FOR_S;
}

void clock_check_observe(struct clock_check *check, enum stamp stamp, double utc_s,
                         double arrival_s)
{
    const double ahead_s = utc_s + delays[stamp].usual_s - arrival_s;
    if (isnan(ahead_s)) {
        *check = (struct clock_check){.verdict = isnan(utc_s) ? CLOCK_UNSET : CLOCK_UNCHECKED};
        return;
    }
    const double surprise_s = ahead_s - check->ahead_s;
    /* A frame's margin is too wide to clear a clock that is only a little off. */
    const bool is_as_believed = check->verdict == CLOCK_OFF && is_on_time(stamp, surprise_s) &&
                                (stamp == STAMP_OF_FRAME || !is_on_time(stamp, ahead_s));
    const bool is_forgiven =
        check->verdict == CLOCK_GOOD && stamp == STAMP_OF_FRAME && surprise_s <= FORGIVEN_LEAD_S;
    if (is_as_believed && stamp == STAMP_OF_FRAME) {
        check->suspicions[stamp].is_held = false;
    } else if (is_on_time(stamp, ahead_s)) {
        check->verdict = CLOCK_GOOD;
        check->ahead_s = 0;
        check->suspicions[stamp].is_held = false;
    } else if (is_as_believed || (surprise_s > 0 && !is_forgiven) ||
               has_lasted(&check->suspicions[stamp], ahead_s, arrival_s)) {
        *check = (struct clock_check){.verdict = CLOCK_OFF, .ahead_s = ahead_s, .basis = stamp};
    } else if (check->verdict == CLOCK_UNSET) {
        check->verdict = CLOCK_UNCHECKED;
    }
}

void clock_check_correct(const struct clock_check *check, enum stamp stamp, double arrival_s,
                         struct moment *time)
{
    if (isnan(time->utc_s)) {
        time->utc_s = arrival_s - delays[stamp].usual_s;
        time->quality = (struct time_quality){TIME_SOURCE_HUB, UNSTAMPED_UNCERTAINTY_S};
    } else if (check->verdict == CLOCK_OFF) {
        time->utc_s -= check->ahead_s;
        time->quality = (struct time_quality){TIME_SOURCE_HUB, delays[check->basis].uncertainty_s};
    }
    const double late_s = arrival_s - time->utc_s;
    time->late_s = isnan(late_s) || is_on_time(stamp, delays[stamp].usual_s - late_s) ? 0 : late_s;
}
