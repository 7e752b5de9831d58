/* Which routes a record is for, and its text for each. Each function adds parcels to a load. */
#pragma once

#include "apps/delivery/shipment.h"

/* Gives a record the name and the fixed place of the settings, if they have them. */
void name_station(struct record *record, const struct output_settings *settings);

void outputs_prepare(struct routes *routes, struct load *load, const struct record *record);

/* What each route is owed of a distress from an earlier run. Of one that the tracker is not known
 * to remember, only a mislaid alert is owed. */
void outputs_prepare_restored(struct routes *routes, struct load *load, const struct beacon *beacon,
                              bool is_remembered);

/* The news that a distress has fallen silent. */
void outputs_prepare_lapse(struct routes *routes, struct load *load, const struct beacon *beacon);
