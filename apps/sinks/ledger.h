/* A file in which a command's own shell notes that the command has taken its alert. The shell
 * outlives an rx406 that is killed, so the next start knows what the state could not be told. */
#pragma once

#include "apps/tracker/parcel.h"
#include "util/buffer.h"
#include "util/directory.h"

/* It lies beside the state's file. */
struct path ledger_path(const char *state_path);

/* Writes what goes before the command. The shell's $1 must be the ledger's path, and is then gone.
 */
void ledger_write_prelude(struct buffer *script, const struct parcel *parcel);

/* A descriptor for the shell to hold, by which the next start knows that it is still running; or
 * -1. */
int ledger_hold(const char *path);

/* Waits a moment for such shells, reads the ledger, and removes it. */
void ledger_take(const char *path, struct buffer *entries);

bool ledger_has(const struct buffer *entries, const struct parcel *parcel);
