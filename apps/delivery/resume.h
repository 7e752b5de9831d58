/* Takes up the deliveries that earlier runs left unfinished (docs/delivery.md). The routes must
 * have a state. */
#pragma once

#include "apps/delivery/routes.h"
#include "apps/tracker/tracker.h"

/* Once the tracker has its beacons back: queues the saved parcels, and lists in each route's
 * arrears the distresses that it is owed. */
void resume_deliveries(struct routes *routes, const struct tracker *tracker);

/* Has the writer take over the parcels of other stations in the state folder that have stopped. */
void adopt_deliveries_soon(struct routes *routes);
