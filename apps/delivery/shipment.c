/* Takes the parcels of one record to their routes by way of the state. A frame and its alerts are
 * saved together, and then sent. A beacon that the state knows is so never one whose alert was
 * lost, and an alert that any output has is never one that the others will not get. */
#include "apps/delivery/outputs.h"

#include "util/thread.h"
#include "util/utc.h"

#include <stdlib.h>

/* A worn SD card can take this long over a commit. Past it, reaching someone comes first. */
#define DISK_PATIENCE_S 2.0

/* The other stations' receptions of a burst are on their way. Waking every thread for each would
 * cost a busy hub more than the work does. */
#define GATHERING_S 0.005

/* Of a few kilobytes each, behind a disk that has stopped. */
enum { MOST_UNSAVED = 10000 };

struct shipment {
    struct load load;
    bool is_urgent;
    double due_s;

    /* Under the mutex. */
    struct shipment *next;
    struct shipment *next_unsaved;
    bool is_saving;
    bool is_sent;
};

static void send_load(const struct load *load)
{
    for (size_t i = 0; i < load_count(load); i++) {
        const struct prepared *prepared = &load_parcels(load)[i];
        if (!prepared->is_blank) {
            sink_send(prepared->route->sink, &prepared->parcel);
        }
    }
}

static void free_load(struct load *load)
{
    buffer_free(&load->text);
    buffer_free(&load->parcels);
    buffer_free(&load->frame_text);
}

void shipping_dispatch(struct shipping *shipping, double now_s)
{
    pthread_mutex_lock(&shipping->mutex);
    struct shipment *before = NULL;
    for (struct shipment **link = &shipping->first; *link != NULL;) {
        struct shipment *shipment = *link;
        if (shipment->is_saving && now_s < shipment->due_s && !shipment->is_sent) {
            break;
        }
        if (!shipment->is_sent) {
            send_load(&shipment->load);
        }
        shipment->is_sent = true;
        if (shipment->is_saving) {
            link = &shipment->next;
            before = shipment;
        } else {
            *link = shipment->next;
            shipping->last = shipment->next != NULL ? shipping->last : before;
            free_load(&shipment->load);
            free(shipment);
        }
    }
    pthread_mutex_unlock(&shipping->mutex);
}

/* Under the mutex. */
static void end_saving(struct shipment *shipment, bool is_saved)
{
    for (size_t i = 0; i < load_count(&shipment->load) && !is_saved; i++) {
        load_parcels(&shipment->load)[i].parcel.ticket = 0;
    }
    shipment->is_saving = false;
}

static void save_load(const struct routes *routes, const struct load *load)
{
    if (load->frame_text.length > 0) {
        memory_add_frame(routes->state, &load->frame);
    }
    for (size_t i = 0; i < load_count(load); i++) {
        const struct prepared *prepared = &load_parcels(load)[i];
        const struct route *route = prepared->route;
        outbox_add(routes->state, route->key, &prepared->parcel);
        if (prepared->sit_number != 0) {
            state_set_sit_number(routes->state, route->numbering,
                                 routes->settings->first_sit_number, prepared->sit_number);
        }
    }
}

/* All that wait share one commit, so the busier a hub is, the less each costs. */
static void save(struct job *job)
{
    struct shipping *shipping = (struct shipping *)job;
    struct shipment *oldest = NULL;
    bool is_urgent = false;
    if (shipping->routes->live && shipping->routes->settings->is_hub) {
        sleep_for(GATHERING_S);
    }
    pthread_mutex_lock(&shipping->mutex);
    while (shipping->unsaved != NULL) {
        struct shipment *shipment = shipping->unsaved;
        shipping->unsaved = shipment->next_unsaved;
        shipment->next_unsaved = oldest;
        oldest = shipment;
        is_urgent |= shipment->is_urgent;
    }
    shipping->unsaved_count = 0;
    pthread_mutex_unlock(&shipping->mutex);

    state_begin(shipping->routes->state, is_urgent);
    for (const struct shipment *shipment = oldest; shipment != NULL;
         shipment = shipment->next_unsaved) {
        save_load(shipping->routes, &shipment->load);
    }
    const bool is_saved = state_commit(shipping->routes->state);

    pthread_mutex_lock(&shipping->mutex);
    for (struct shipment *shipment = oldest; shipment != NULL; shipment = shipment->next_unsaved) {
        end_saving(shipment, is_saved);
    }
    pthread_mutex_unlock(&shipping->mutex);
    if (shipping->routes->live) {
        shipping_dispatch(shipping, monotonic_now());
    }
}

/* Under the mutex. */
static void ask_to_save(struct shipping *shipping, struct shipment *shipment)
{
    if (shipping->unsaved != NULL
            ? shipping->unsaved_count < MOST_UNSAVED
            : worker_submit(state_writer(shipping->routes->state), &shipping->job)) {
        shipment->next_unsaved = shipping->unsaved;
        shipping->unsaved = shipment;
        shipping->unsaved_count++;
    } else {
        end_saving(shipment, false);
    }
}

struct shipping shipping_start(const struct routes *routes)
{
    return (struct shipping){.job.run = save, .routes = routes, .mutex = PTHREAD_MUTEX_INITIALIZER};
}

/* Returns whether any parcel is urgent. */
static bool label(struct load *load, struct state *state)
{
    bool is_urgent = false;
    load->frame.record = buffer_text(&load->frame_text);
    for (size_t i = 0; i < load_count(load); i++) {
        struct prepared *prepared = &load_parcels(load)[i];
        struct parcel *parcel = &prepared->parcel;
        parcel->data = buffer_text(&load->text) + prepared->start;
        if (state != NULL && parcel->urgent && prepared->route->has_queue && !prepared->is_blank) {
            parcel->ticket = outbox_next_ticket(state);
        }
        is_urgent |= parcel->urgent;
    }
    return is_urgent;
}

void shipping_send(struct shipping *shipping, struct load *load)
{
    struct state *state = shipping->routes->state;
    const bool is_urgent = label(load, state);
    const bool is_kept = state != NULL && (is_urgent || load->frame_text.length > 0);
    struct shipment *shipment = malloc(sizeof *shipment);
    if (shipment == NULL) {
        send_load(load);
        free_load(load);
        return;
    }
    *shipment = (struct shipment){.load = *load,
                                  .is_urgent = is_urgent,
                                  .due_s = monotonic_now() + DISK_PATIENCE_S,
                                  .is_saving = is_kept};
    *load = (struct load){0};
    pthread_mutex_lock(&shipping->mutex);
    *(shipping->last != NULL ? &shipping->last->next : &shipping->first) = shipment;
    shipping->last = shipment;
    if (is_kept) {
        ask_to_save(shipping, shipment);
    }
    pthread_mutex_unlock(&shipping->mutex);
    if (is_kept && !shipping->routes->live) {
        worker_drain(state_writer(state), INFINITY);
    }
    shipping_dispatch(shipping, monotonic_now());
}
