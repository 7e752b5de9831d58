/* Takes the parcels of one record to their routes by way of the state. A frame and its alerts are
 * saved together, and then sent. A beacon that the state knows is so never one whose alert was
 * lost, and an alert that any output has is never one that the others will not get. */
#include "apps/delivery/outputs.h"

#include "util/utc.h"

#include <stdlib.h>

/* A worn SD card can take this long over a commit. Past it, reaching someone comes first. */
#define DISK_PATIENCE_S 2.0

struct shipment {
    struct job job;
    struct shipping *shipping;
    struct load load;
    bool is_urgent;
    double due_s;

    /* Under the mutex. */
    struct shipment *next;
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
        } else {
            *link = shipment->next;
            free_load(&shipment->load);
            free(shipment);
        }
    }
    pthread_mutex_unlock(&shipping->mutex);
}

static void end_saving(struct shipment *shipment, bool is_saved)
{
    struct shipping *shipping = shipment->shipping;
    pthread_mutex_lock(&shipping->mutex);
    for (size_t i = 0; i < load_count(&shipment->load) && !is_saved; i++) {
        load_parcels(&shipment->load)[i].parcel.ticket = 0;
    }
    shipment->is_saving = false;
    pthread_mutex_unlock(&shipping->mutex);
}

static void save(struct job *job)
{
    struct shipment *shipment = (struct shipment *)job;
    struct shipping *shipping = shipment->shipping;
    const struct load *load = &shipment->load;
    struct state *state = shipping->routes->state;
    state_begin(state, shipment->is_urgent);
    if (load->frame_text.length > 0) {
        memory_add_frame(state, &load->frame);
    }
    for (size_t i = 0; i < load_count(load); i++) {
        const struct prepared *prepared = &load_parcels(load)[i];
        const struct route *route = prepared->route;
        outbox_add(state, route->key, &prepared->parcel);
        if (prepared->sit_number != 0) {
            state_set_sit_number(state, route->numbering,
                                 shipping->routes->settings->first_sit_number,
                                 prepared->sit_number);
        }
    }
    end_saving(shipment, state_commit(state));
    if (shipping->routes->live) {
        shipping_dispatch(shipping, monotonic_now());
    }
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
    *shipment = (struct shipment){.job.run = save,
                                  .shipping = shipping,
                                  .load = *load,
                                  .is_urgent = is_urgent,
                                  .due_s = monotonic_now() + DISK_PATIENCE_S,
                                  .is_saving = is_kept};
    *load = (struct load){0};
    pthread_mutex_lock(&shipping->mutex);
    struct shipment **end = &shipping->first;
    while (*end != NULL) {
        end = &(*end)->next;
    }
    *end = shipment;
    pthread_mutex_unlock(&shipping->mutex);
    if (is_kept && !worker_submit(state_writer(state), &shipment->job)) {
        end_saving(shipment, false);
    }
    if (is_kept && !shipping->routes->live) {
        worker_drain(state_writer(state), INFINITY);
    }
    shipping_dispatch(shipping, monotonic_now());
}
