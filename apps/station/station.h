/* One source at a time, through one receiver, to receptions. `listen`, `replay` and `check` differ
 * only in their sources and their taps. One thread at a time may call it. */
#pragma once

#include "apps/delivery/reporter.h"
#include "apps/station/tap.h"

struct station;

/* Opens the outputs; reporter_start must follow. NULL on failure. `settings` must outlive it.
 */
struct station *station_create(const struct station_settings *settings, struct error *error);
void station_destroy(struct station *station);

struct reporter *station_reporter(const struct station *station);
const struct intake *station_intake(const struct station *station);

/* The station then runs on even with no output left to write to. There is room for a few. */
void station_add_tap(struct station *station, struct tap tap);

/* False once nobody is left to tell, as after `| head`. */
bool station_is_wanted(const struct station *station);

/* Receives until the source ends, a tap has had enough or a signal asks for a stop. The `guest` is
 * a tap for this source alone. */
bool station_run(struct station *station, struct source *source, struct tap guest,
                 struct error *error);

/* One tick of the taps, with no source. If there never was one, the present is the wall's. */
void station_idle(struct station *station);

/* Keeps the taps ticking, with no source, until SIGINT or SIGTERM. */
void station_linger(struct station *station);

/* Delivers what is queued. False if a record or a burst could not be written; it has said why. */
bool station_finish(struct station *station);
