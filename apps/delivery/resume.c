/* Takes up the deliveries that earlier runs left unfinished (docs/delivery.md). The routes must
 * have a state. */
#include "apps/delivery/outputs.h"

#include "apps/sinks/ledger.h"

#include <stdlib.h>
#include <string.h>

struct resumption {
    struct routes *routes;
    struct state *source;
    const struct tracker *tracker; /* NULL unless the source is this station's own */
    size_t orphans;                /* parcels that no route can take */
    size_t damaged;
    struct buffer ledger;
};

/* The state then owes the route that distress, until the route is told of it afresh. */
static void mislay(const struct resumption *resumption, const struct route *route,
                   const struct parcel *parcel, const struct beacon *beacon)
{
    if (route != NULL && beacon != NULL) {
        struct parcel owed = *parcel;
        owed.edition = (struct edition){beacon->number, beacon->frame_count};
        state_begin(route->state, true);
        outbox_note_told(route->state, route->key, &owed);
        state_commit(route->state);
    }
    outbox_settle(resumption->source, parcel->ticket, FATE_MISLAID);
}

/* Saves it as the route's own before its old place forgets it. */
static void hand_over(const struct resumption *resumption, const struct route *route,
                      struct parcel *parcel, enum parcel_fate fate)
{
    const int64_t old_ticket = parcel->ticket;
    state_begin(route->state, true);
    parcel->ticket = outbox_next_ticket(route->state);
    outbox_add(route->state, route->key, parcel);
    if (state_commit(route->state)) {
        outbox_settle(resumption->source, old_ticket, fate);
    } else {
        parcel->ticket = 0;
    }
}

static void resume_parcel(void *context, const struct saved_parcel *saved)
{
    struct resumption *resumption = context;
    struct parcel parcel = saved->parcel;
    const struct route *route = routes_find_heir(resumption->routes, saved->destination);
    const bool is_news = parcel.standing != STANDING_UNCHANGED && parcel.label[0] != '\0';
    /* The distress from which the parcel's alert could be made again. May be NULL. */
    const struct beacon *beacon = is_news && resumption->tracker != NULL
                                      ? tracker_find_distress(resumption->tracker, parcel.hex_id)
                                      : NULL;
    const bool is_own = resumption->tracker != NULL;
    if (!saved->is_damaged && ledger_has(&resumption->ledger, &parcel)) {
        outbox_settle(resumption->source, parcel.ticket, FATE_DELIVERED);
        if (route != NULL && parcel.alert_id[0] != '\0' &&
            strcmp(route->key, saved->destination) == 0) {
            route_add_receipt(route, &parcel, true);
        }
        return;
    }
    if (saved->is_damaged ||
        (route != NULL && beacon != NULL && !route_reads_format_of(route, saved->destination))) {
        resumption->damaged += saved->is_damaged;
        mislay(resumption, route, &parcel, beacon);
        return;
    }
    if (!is_own && parcel.label[0] == '\0') {
        return; /* the other station's list of distresses is for it to keep */
    }
    if (route == NULL) {
        resumption->orphans++;
        return;
    }
    const bool lacks_edition = beacon != NULL && parcel.edition.beacon == 0; /* in version 1 */
    if (lacks_edition) {
        parcel.edition = (struct edition){beacon->number, beacon->frame_count};
    } else if (!is_own) {
        parcel.edition = (struct edition){0};
        parcel.standing = STANDING_UNCHANGED;
    }
    const bool is_same_route = strcmp(route->key, saved->destination) == 0;
    if (!is_own || !is_same_route || lacks_edition) {
        hand_over(resumption, route, &parcel, is_same_route ? FATE_DELIVERED : FATE_MISLAID);
    }
    sink_send(route->sink, &parcel);
}

static void resume_from(struct resumption resumption)
{
    if (state_path(resumption.source) != NULL) {
        ledger_take(ledger_path(state_path(resumption.source)).text, &resumption.ledger);
    }
    outbox_read(resumption.source, resume_parcel, &resumption);
    buffer_free(&resumption.ledger);
    const char *path = state_path(resumption.source);
    if (resumption.damaged > 0 && path != NULL) {
        notice("%s: %zu saved alerts are damaged; a distress among them is told afresh from its "
               "frames",
               path, resumption.damaged);
    }
    if (resumption.orphans > 0 && path != NULL) {
        notice(
            "%s: %zu undelivered alerts are for destinations that are not set now; they are kept",
            path, resumption.orphans);
    }
}

static void list_arrears(const struct route *route, const struct tracker *tracker)
{
    for (size_t slot = 0; slot < TRACKER_CAPACITY; slot++) {
        const struct beacon *beacon = tracker_distress_at(tracker, slot);
        const struct debt debt =
            beacon != NULL ? outbox_debt(route->state, route->key, beacon) : (struct debt){0};
        if (debt.is_owed) {
            shelf_put(route->arrears, beacon->message.hex_id, &debt);
        }
    }
}

static void adopt_deliveries(struct routes *routes)
{
    for (struct state *other; (other = state_visit_next(routes->state)) != NULL;) {
        resume_from((struct resumption){.routes = routes, .source = other});
        state_destroy(other, INFINITY);
    }
}

void resume_deliveries(struct routes *routes, const struct tracker *tracker)
{
    resume_from((struct resumption){.routes = routes, .source = routes->state, .tracker = tracker});
    for (size_t i = 0; i < routes->count; i++) {
        if (routes->items[i].arrears != NULL) {
            list_arrears(&routes->items[i], tracker);
        }
    }
    adopt_deliveries(routes);
}

struct adoption {
    struct job job;
    struct routes *routes;
};

static void adopt(struct job *job)
{
    adopt_deliveries(((struct adoption *)job)->routes);
    free(job);
}

void adopt_deliveries_soon(struct routes *routes)
{
    struct adoption *adoption = malloc(sizeof *adoption);
    if (adoption != NULL) {
        *adoption = (struct adoption){{.run = adopt}, routes};
        if (!worker_submit(state_writer(routes->state), &adoption->job)) {
            free(adoption);
        }
    }
}
