/* Sends each record, in each format, to its destinations. One thread at a time may call it. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/store/state.h"
#include "apps/tracker/record.h"

struct outputs;

/* Opens every destination; standard output has text unless told otherwise. When `live`, a slow
 * destination drops records and counts them; otherwise the caller waits and nothing is lost.
 * Returns NULL on failure. `settings` and `state`, which may be NULL, must outlive the outputs. */
struct outputs *outputs_create(const struct output_settings *settings, bool live,
                               struct state *state, struct error *error);

/* These two are resume_deliveries and adopt_deliveries. Call the first before any record. */
void outputs_resume(struct outputs *outputs, const struct tracker *tracker);
void outputs_adopt(struct outputs *outputs);

/* Delivers what is queued, which takes under 3 s when live, or from a signal to stop. False if any
 * record was lost; it has said why. Only outputs_destroy may follow. */
bool outputs_finish(struct outputs *outputs);

void outputs_destroy(struct outputs *outputs);

/* Sending takes three steps, so that the state has an alert before any destination does: prepare
 * the records of one frame, save them within a transaction of the state, and dispatch them. */
void outputs_prepare(struct outputs *outputs, const struct record *record);
bool outputs_hold_urgent_parcels(const struct outputs *outputs);
void outputs_save(struct outputs *outputs);
void outputs_dispatch(struct outputs *outputs, bool saved);

/* Prepares what each destination is owed of a distress from an earlier run. `latest` is from
 * beacon_record. Of one that the tracker is not known to remember, only a mislaid alert is owed. */
void outputs_prepare_restored(struct outputs *outputs, const struct record *latest,
                              bool is_remembered);

/* Prepares the news that a distress has fallen silent. */
void outputs_prepare_lapse(struct outputs *outputs, const struct beacon *beacon);

/* Adds each destination to the status. */
void outputs_add_status(const struct outputs *outputs, struct status *status);

/* Closes and reopens the files, as logrotate asks with SIGHUP. Not for a signal handler. */
void outputs_reopen(struct outputs *outputs);

/* False once every destination is a closed pipe, as after `| head`. */
bool outputs_wanted(const struct outputs *outputs);
