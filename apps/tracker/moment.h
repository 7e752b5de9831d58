/* A time, with the clock that it came from and how good that is. Every interval between two times
 * is computed here (docs/architecture.md, "Time"). */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

enum time_source {
    TIME_SOURCE_UNKNOWN, /* there is no UTC, or an older log did not say */
    TIME_SOURCE_CLOCK,   /* the station's own, as the samples came */
    TIME_SOURCE_GIVEN,   /* by the user, for the start of a capture */
    TIME_SOURCE_HEADER,
    TIME_SOURCE_NAME,
    TIME_SOURCE_HUB, /* which has put the station's clock right, or stood in for it */
    TIME_SOURCE_COUNT,
};

/* As the JSON has them. The first is NULL. */
extern const char *const time_source_keys[TIME_SOURCE_COUNT];

struct time_quality {
    enum time_source source;
    double uncertainty_s; /* against that source, whose own error nothing here can check */
};

/* What is not known is NAN. */
struct moment {
    double offset_s; /* in the samples */
    double utc_s;
    struct time_quality quality; /* of the UTC */
    /* How long afterwards it reached a hub, if that is notable; else 0. The station may have been
     * offline, or its clock may be behind. Negative if it came before its time. */
    double late_s;
    double boot_s; /* live, since this boot: no setting of the clock moves it, nor a sleep */

    /* The tracker fills these in. */
    uint64_t station; /* tells whose UTC it is; before that, which log it was read from */
    uint64_t stream;  /* and which samples the offset counts */
    double clock_s;   /* its place on the tracker's clock, where any two can be compared */
};

struct moment moment_unknown(void);

/* The only function here that reads a clock. */
struct moment moment_now(void);

struct moment moment_plus(struct moment moment, double seconds);

/* By the best clock that both are on. NAN if they share none. */
double moment_interval_s(const struct moment *from, const struct moment *to);

/* The size of that interval, or more if the samples between them came faster than they were taken.
 */
double moments_apart_s(const struct moment *a, const struct moment *b);

/* Whether nothing but samples lies between the two, so that no clock's error does. */
bool moments_share_samples(const struct moment *a, const struct moment *b);

/* How wrong their interval may be, by what is stated. One station's error is common to both. */
double moments_doubt_s(const struct moment *a, const struct moment *b);

/* The time between two that are on the tracker's clock. */
static inline double moment_age_s(const struct moment *then, const struct moment *now)
{
    return now->clock_s - then->clock_s;
}

/* When it became known, on the tracker's clock. Nobody could act on it before. */
static inline double moment_known_s(const struct moment *moment)
{
    return moment->clock_s + fmax(moment->late_s, 0);
}

enum { MOMENT_TEXT_SIZE = sizeof "2026-01-01T12:00:00.000000Z" };

/* ISO 8601, with microseconds if it is good to better than a millisecond. False with no UTC. */
bool moment_format(const struct moment *moment, char text[MOMENT_TEXT_SIZE]);
