/* Gathers each beacon's evidence from what the tracker passes on, and works out locations when they
 * are due. It gives location records, and bearing records of what the user feeds it, for the
 * tracker to take. One thread at a time may call it. */
#pragma once

#include "apps/locator/settings.h"
#include "apps/tracker/tracker.h"

enum locator_pace {
    PACE_LIVE,   /* on a thread of its own, so that nothing waits for it */
    PACE_REPLAY, /* the caller waits, and every run gives the same */
    PACE_AT_END, /* one location for each beacon, from all of its evidence */
};

struct locator_config {
    const struct locator_settings *settings;
    enum locator_pace pace;
    bool is_hub; /* so that each burst comes from several stations */
    double forget_after_s;
    struct tracker *tracker;
    record_callback *on_record; /* it may call locator_take */
    void *context;
};

struct locator;

/* Returns NULL when out of memory or threads. A file that cannot be used only gets a notice. */
struct locator *locator_create(const struct locator_config *config);
void locator_destroy(struct locator *locator);

/* Takes a frame, a bearing or a location as the tracker passes it on, or any station's status. It
 * only stores. What `is_restored` brings no location by itself. */
void locator_take(struct locator *locator, const struct record *record, bool is_restored);

/* After a frame that is this station's own: works out what that has made due. */
void locator_catch_up(struct locator *locator, const struct record *frame);

/* The present, as for tracker_tick. It gives the bearings and the locations that have come. */
void locator_tick(struct locator *locator, const struct record *now);

/* Gives all that is still owed. False if a file of the user's could not be used whole. */
bool locator_finish(struct locator *locator);
