/* Which routes a record is for, and its text for each, and how that is saved and sent. */
#pragma once

#include "apps/delivery/routes.h"
#include "apps/store/memory.h"
#include "apps/tracker/tracker.h"

#include <pthread.h>

struct prepared {
    struct route *route;
    struct parcel parcel;
    size_t start;             /* of its data in the text */
    unsigned long sit_number; /* the route's next, if this has changed it; else 0 */
    bool is_blank; /* the format has no place for this alert, and the route counts as told */
};

/* Starts as all zeros. */
struct load {
    struct buffer text;
    struct buffer parcels;    /* of struct prepared */
    struct buffer frame_text; /* empty unless a frame is to be saved */
    struct saved_frame frame;
};

static inline struct prepared *load_parcels(const struct load *load)
{
    return BUFFER_ITEMS(&load->parcels, struct prepared);
}

static inline size_t load_count(const struct load *load)
{
    return BUFFER_COUNT(&load->parcels, struct prepared);
}

struct shipping {
    struct job job; /* the writer has it while any shipment is unsaved */
    const struct routes *routes;
    pthread_mutex_t mutex;
    struct shipment *first; /* of those that are not yet both saved and sent */
    struct shipment *last;
    struct shipment *unsaved; /* those that wait for the writer, newest first */
    size_t unsaved_count;
};

struct shipping shipping_start(const struct routes *routes);

/* Takes the load over, and leaves it empty. A replay waits for the disk, and a live station does
 * not. */
void shipping_send(struct shipping *shipping, struct load *load);

/* Sends what is saved, and what a slow disk has held up for too long by `now_s`, a time of
 * monotonic_now. */
void shipping_dispatch(struct shipping *shipping, double now_s);

/* Gives a record the name and the fixed place of the settings, if they have them and it is this
 * station's own. */
void name_station(struct record *record, const struct output_settings *settings);

/* This and the next four add parcels to a load. */
void outputs_prepare(struct routes *routes, struct load *load, const struct record *record);

/* A status record, for the brokers alone. */
void outputs_prepare_health(struct routes *routes, struct load *load, const struct record *record);

void outputs_prepare_receipt(struct routes *routes, struct load *load,
                             const struct receipt *receipt);

/* What each route is owed of a distress from an earlier run. Of one that the tracker is not known
 * to remember, only a mislaid alert is owed. */
void outputs_prepare_restored(struct routes *routes, struct load *load, const struct beacon *beacon,
                              bool is_remembered);

/* The news that a distress has fallen silent. */
void outputs_prepare_lapse(struct routes *routes, struct load *load, const struct beacon *beacon);

/* These two need routes that have a state. */

/* Once the tracker has its beacons back: queues the saved parcels, and lists in each route's
 * arrears the distresses that it is owed. */
void resume_deliveries(struct routes *routes, const struct tracker *tracker);

/* Has the writer take over the parcels of other stations in the state folder that have stopped. */
void adopt_deliveries_soon(struct routes *routes);
