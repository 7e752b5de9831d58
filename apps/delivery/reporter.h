/* The stages after the receiver, joined up: decoder -> tracker -> state -> outputs and observer.
 * One thread at a time may call it. */
#pragma once

#include "apps/delivery/outputs.h"
#include "apps/tracker/observer.h"

struct reporter;

/* Opens the state and the outputs. `live` is as for outputs_create. Returns NULL on failure. */
struct reporter *reporter_create(const struct output_settings *settings, bool live,
                                 struct error *error);
void reporter_destroy(struct reporter *reporter);

struct outputs *reporter_outputs(const struct reporter *reporter);

/* Call it once, before any record. It brings back the saved beacons and what the outputs are owed,
 * and sends the test alert if one is wanted. The observer may be NULL, and must outlive the
 * reporter. */
void reporter_start(struct reporter *reporter, const struct observer *observer);

/* Gives it the time, which in a replay is the capture's and may be NAN. The outputs then learn of
 * distresses that go on from an earlier run, and live ones that have fallen silent lapse. */
void reporter_tick(struct reporter *reporter, double utc_s);

/* Adds each destination, and the state, to the status. */
void reporter_add_status(struct reporter *reporter, struct status *status);

/* Fills in the station, and takes a frame through the tracker. The context is the reporter. */
record_callback reporter_record;

/* Decodes the frame of a record that has no message yet, and goes on as reporter_record. */
void reporter_frame(struct reporter *reporter, struct record record);

/* `alert_positions` is NULL unless the message came in a pasted alert. */
void reporter_message(struct reporter *reporter, const struct message *message,
                      const struct named_places *alert_positions);

/* Writes "line N: TEXT" to standard error, and an error record to the JSON outputs. `line` is 0 and
 * `input` is NULL where there is none. */
void reporter_error(struct reporter *reporter, size_t line, const char *input, const char *text);
