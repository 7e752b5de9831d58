/* The stages after the receiver, joined up: decoder -> tracker and locator -> store -> routes. One
 * thread at a time may call it. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/tracker/tracker.h"

struct reporter;

/* Opens the state and every destination; standard output has text unless told otherwise. When
 * `live`, a slow destination drops records and counts them; otherwise the caller waits and nothing
 * is lost. Returns NULL on failure. `settings` must outlive it. */
struct reporter *reporter_create(const struct output_settings *settings, bool live,
                                 struct error *error);
void reporter_destroy(struct reporter *reporter);

/* Call it once, before any record. It brings back what was saved and what the routes are owed, and
 * sends the test alert if one is wanted. */
void reporter_start(struct reporter *reporter);

/* For a view: brings back the memory of the first station in a folder, and leaves it to that one.
 */
bool reporter_recall(struct reporter *reporter, const char *folder, struct error *error);

/* Delivers what is queued, which takes a few seconds at most when live, or from a signal to stop.
 * False if any record was lost; it has said why. Only reporter_destroy may follow. */
bool reporter_finish(struct reporter *reporter);

/* Of the file that keeps its state; NULL with none. */
const char *reporter_state_path(const struct reporter *reporter);

/* For a view to read. */
struct tracker *reporter_tracker(const struct reporter *reporter);

/* Gives it the present, as for tracker_tick, about once a second. The routes then learn of
 * distresses that go on from an earlier run, and of those that lapse. */
void reporter_tick(struct reporter *reporter, const struct record *record);

/* Offers the present status, which the brokers get now and then, whatever --status-interval says.
 */
void reporter_health(struct reporter *reporter, const struct record *record);

/* Waits a moment, until what it has been given would outlast a crash. Any thread may call it. */
void reporter_await_saving(const struct reporter *reporter);

/* Of those that notify, so far. */
uint64_t reporter_alert_count(const struct reporter *reporter);

/* Adds each destination, and the state, to the status. */
void reporter_add_status(struct reporter *reporter, struct status *status);

/* Closes and reopens the files, as logrotate asks with SIGHUP. */
void reporter_reopen(struct reporter *reporter);

/* False once every destination is a closed pipe, as after `| head`. */
bool reporter_is_wanted(const struct reporter *reporter);

/* Fills in the station, and takes a frame, a location or a bearing through the tracker. The context
 * is the reporter. */
record_callback reporter_record;

/* `alert_positions` is NULL unless the message came in a pasted alert. */
void reporter_message(struct reporter *reporter, const struct message *message,
                      const struct named_places *alert_positions);

/* Writes "line N: TEXT" to standard error, and an error record to the JSON outputs. `line` is 0 and
 * `input` is NULL where there is none. */
void reporter_error(struct reporter *reporter, size_t line, const char *input, const char *text);
