/* The inside of an archive. Only this folder uses it.
 *
 * `lines` has each record's `station`, `utc` and `text`. `bursts` has each dated reception's
 * `station`, `day`, `utc`, `hex`, the `least_period` of its beacon, and whether it `is_shared` with
 * another station. `clocks` has how far `ahead` a `station` was on a `day`, and its `witness`. A
 * day is the station's own, and counts from 1970. */
#pragma once

#include "apps/store/sql.h"

/* Fills `clocks`, and puts the times in `bursts` right. */
void archive_find_clocks(struct sql *sql);
