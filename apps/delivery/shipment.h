/* Takes the parcels of one record to their routes by way of the state. A frame and its alerts are
 * saved together, and then sent. A beacon that the state knows is so never one whose alert was
 * lost, and an alert that any output has is never one that the others will not get. */
#pragma once

#include "apps/delivery/routes.h"
#include "apps/store/memory.h"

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
    return (struct prepared *)(void *)load->parcels.data;
}

static inline size_t load_count(const struct load *load)
{
    return load->parcels.length / sizeof(struct prepared);
}

/* Start from `{.routes = ..., .mutex = PTHREAD_MUTEX_INITIALIZER}`. */
struct shipping {
    const struct routes *routes;
    pthread_mutex_t mutex;
    struct shipment *first; /* of those that are not yet both saved and sent */
};

/* Takes the load over, and leaves it empty. A replay waits for the disk, and a live station does
 * not. */
void shipping_send(struct shipping *shipping, struct load *load);

/* Sends what is saved, and what a slow disk has held up for too long by `now_s`, a time of
 * monotonic_now. */
void shipping_dispatch(struct shipping *shipping, double now_s);
