#include "apps/tracker/moment.h"

#include "util/utc.h"

#include <stdio.h>
#include <string.h>

/* A log rounds times to the millisecond, and a crystal drifts by 0.1 s in twenty minutes. */
#define SAME_SAMPLES_S 0.1

const char *const time_source_keys[TIME_SOURCE_COUNT] = {[TIME_SOURCE_CLOCK] = "clock",
                                                         [TIME_SOURCE_GIVEN] = "given",
                                                         [TIME_SOURCE_HEADER] = "header",
                                                         [TIME_SOURCE_NAME] = "name",
                                                         [TIME_SOURCE_HUB] = "hub"};

struct moment moment_unknown(void)
{
    return (struct moment){
        .offset_s = NAN, .utc_s = NAN, .quality.uncertainty_s = NAN, .boot_s = NAN, .clock_s = NAN};
}

struct moment moment_now(void)
{
    struct moment now = moment_unknown();
    now.utc_s = utc_now();
    now.quality.source = TIME_SOURCE_CLOCK;
    now.boot_s = read_clock(CLOCK_BOOTTIME); /* it goes on in sleep, and restarts at each boot */
    return now;
}

struct moment moment_plus(struct moment moment, double seconds)
{
    moment.offset_s += seconds;
    moment.utc_s += seconds;
    moment.boot_s += seconds;
    moment.clock_s += seconds;
    return moment;
}

double moment_interval_s(const struct moment *from, const struct moment *to)
{
    if (!isnan(to->boot_s - from->boot_s)) {
        return to->boot_s - from->boot_s;
    }
    const double interval_s = to->utc_s - from->utc_s;
    if (!isnan(interval_s)) {
        /* After a reboot, a clock that is behind an earlier run's has not been set. */
        return !isnan(to->boot_s) && interval_s < 0 ? NAN : interval_s;
    }
    return from->stream == to->stream ? to->offset_s - from->offset_s : NAN;
}

double moments_apart_s(const struct moment *a, const struct moment *b)
{
    const double apart_s = fabs(moment_interval_s(a, b));
    const bool is_one_run = a->stream == b->stream && !isnan(a->boot_s - b->boot_s);
    return is_one_run ? fmax(apart_s, fabs(b->offset_s - a->offset_s)) : apart_s;
}

/* A name does not prove it: every dongle has the same serial number, and a restart has the same
 * dongle. */
bool moments_share_samples(const struct moment *a, const struct moment *b)
{
    return !isnan(a->boot_s - b->boot_s) ||
           (a->stream == b->stream &&
            fabs(b->offset_s - a->offset_s - moment_interval_s(a, b)) < SAME_SAMPLES_S);
}

double moments_doubt_s(const struct moment *a, const struct moment *b)
{
    return a->station == b->station
               ? 0
               : fmax(a->quality.uncertainty_s, 0) + fmax(b->quality.uncertainty_s, 0);
}

bool moment_format(const struct moment *moment, char text[MOMENT_TEXT_SIZE])
{
    const double microseconds = round(moment->utc_s * 1e6);
    const double rest = fmod(microseconds, 1e3);
    const bool is_fine = moment->quality.uncertainty_s < 1e-3;
    const bool known = utc_format(is_fine ? (microseconds - rest) / 1e6 : moment->utc_s, text);
    if (known && is_fine) {
        snprintf(strchr(text, 'Z'), sizeof "000Z", "%03uZ", (unsigned)rest % 1000);
    }
    return known;
}
