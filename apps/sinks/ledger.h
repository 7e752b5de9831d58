/* A file in which a command's own shell notes that the command has taken its alert. The shell
 * outlives an rx406 that is killed, so the next start knows what the state could not be told. */
#pragma once

#include "apps/tracker/parcel.h"
#include "util/buffer.h"
#include "util/directory.h"

/* It lies beside the state's file. */
struct path ledger_path(const char *state_path);

/* Writes what goes before the command, for a shell that has the ledger as that descriptor. Its $1
 * must be the ledger's path, and is then gone. */
void ledger_write_prelude(struct buffer *script, int descriptor, const struct parcel *parcel);

/* Opens it for such a shell, so that the next start can tell that this is still running. Or -1. */
int ledger_hold(const char *path);

/* Waits a moment for such shells, reads the ledger, and removes it. */
void ledger_take(const char *path, struct buffer *entries);

bool ledger_has(const struct buffer *entries, const struct parcel *parcel);
