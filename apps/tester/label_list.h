/* A workshop's list of beacons, one to a line, as typed or as a spreadsheet saves it. */
#pragma once

#include "apps/tester/batch.h"

/* Adds its lines to the batch. docs/check.md has the rules. */
bool label_list_read(const char *path, struct batch *batch, struct error *error);
