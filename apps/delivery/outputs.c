#include "apps/delivery/outputs.h"

#include "apps/delivery/resume.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HURRIED_FINISH_S 1.5

struct prepared {
    struct route *route;
    struct parcel parcel;
    size_t start;  /* of its data in the text */
    bool is_blank; /* the format has no place for this alert, and the route counts as told */
};

struct outputs {
    struct routes routes;
    bool incomplete; /* a format could not write a record */

    /* For each route: a frame, what the route had missed, and the frame's alerts. */
    struct buffer text;
    size_t prepared_count;
    struct prepared prepared[MAX_ROUTES * (2 + TRACKER_MAX_ALERTS)];
};

struct outputs *outputs_create(const struct output_settings *settings, bool live,
                               struct state *state, struct error *error)
{
    struct outputs *outputs = calloc(1, sizeof *outputs);
    if (outputs == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    outputs->routes = (struct routes){.settings = settings, .state = state, .live = live};
    if (!routes_open(&outputs->routes, error)) {
        outputs_destroy(outputs);
        return NULL;
    }
    return outputs;
}

void outputs_resume(struct outputs *outputs, const struct tracker *tracker)
{
    resume_deliveries(&outputs->routes, tracker);
}

void outputs_adopt(struct outputs *outputs)
{
    adopt_deliveries(&outputs->routes);
}

bool outputs_finish(struct outputs *outputs)
{
    const struct routes *routes = &outputs->routes;
    for (size_t i = 0; i < routes->count; i++) {
        sink_end(routes->items[i].sink);
    }
    for (size_t i = 0; i < routes->count && !routes->live; i++) {
        sink_await(routes->items[i].sink);
    }
    const double deadline_s = monotonic_now() + HURRIED_FINISH_S;
    bool whole = !outputs->incomplete;
    for (size_t i = 0; i < routes->count; i++) {
        whole &= sink_finish(routes->items[i].sink, deadline_s);
    }
    return whole;
}

void outputs_destroy(struct outputs *outputs)
{
    if (outputs != NULL) {
        routes_close(&outputs->routes);
        buffer_free(&outputs->text);
        free(outputs);
    }
}

/* A map that was given a distress must also be given its end. */
static bool shows_category(const struct route *route, enum category category, unsigned wanted)
{
    return set_has(wanted, category) ||
           (route->format->shows_state && category == CATEGORY_CANCELLATION &&
            set_has(wanted, CATEGORY_DISTRESS));
}

static bool is_for(const struct route *route, const struct record *record,
                   const struct output_settings *settings)
{
    switch (route->audience) {
    case AUDIENCE_COMMAND:
        return record->notify && record->type == RECORD_ALERT;
    case AUDIENCE_KEEPER:
        return record->type == RECORD_FAULT ||
               (record->is_test_alert && record->type == RECORD_ALERT);
    case AUDIENCE_BROKER:
        return record->notify || record->type == RECORD_STATUS || record->type == RECORD_FAULT;
    default:
        return (!route->format->is_log || set_has(settings->record_types, record->type) ||
                (record->is_test_alert && record->type == RECORD_ALERT)) &&
               (record->message == NULL ||
                shows_category(route, record->message->category, settings->categories) ||
                record->is_test_alert);
    }
}

static struct parcel describe(const struct route *route, const struct record *record)
{
    const bool notifies = record->notify && record->type == RECORD_ALERT;
    struct parcel parcel = {
        .urgent = notifies || (record->type == RECORD_FAULT && route->audience == AUDIENCE_KEEPER)};
    snprintf(parcel.label, sizeof parcel.label, "%s", record_type_names[record->type]);
    if (notifies) {
        const enum category category = record->message->category;
        parcel.standing = category == CATEGORY_DISTRESS       ? STANDING_ACTIVE
                          : category == CATEGORY_CANCELLATION ? STANDING_OVER
                                                              : STANDING_UNCHANGED;
        memcpy(parcel.hex_id, record->message->hex_id, sizeof parcel.hex_id);
    }
    if (parcel.standing != STANDING_UNCHANGED && route->arrears != NULL) {
        parcel.edition = (struct edition){record->beacon->number, record->beacon->frame_count};
    }
    return parcel;
}

/* A command gets a whole document each time. Returns whether the format wrote anything. */
static bool format_for(struct route *route, const struct record *record, struct buffer *text)
{
    const struct layout *layout = &route->format->layout;
    buffer_puts(text, route->view.per_alert && layout->head != NULL ? layout->head : "");
    const size_t start = text->length;
    route->view.refusal = NULL;
    route->format->write(text, record, &route->view);
    const bool written = text->length > start;
    buffer_puts(text, route->view.per_alert && layout->tail != NULL ? layout->tail : "");
    return written;
}

/* Where an alert says all that its frame did, it takes the frame's place. */
static struct prepared *place_for(struct outputs *outputs, const struct route *route)
{
    const bool replaces = route->format->shows_state && route->audience == AUDIENCE_FILE;
    for (size_t i = 0; i < outputs->prepared_count && replaces; i++) {
        if (outputs->prepared[i].route == route) {
            return &outputs->prepared[i];
        }
    }
    return &outputs->prepared[outputs->prepared_count++];
}

static void prepare_for(struct outputs *outputs, struct route *route, const struct record *record)
{
    struct buffer *text = &outputs->text;
    struct prepared prepared = {
        .route = route, .parcel = describe(route, record), .start = text->length};
    const bool written = format_for(route, record, text);
    const char *refusal = text->failed ? "out of memory" : route->view.refusal;
    const bool has_edition = prepared.parcel.edition.beacon != 0;
    if (has_edition) {
        arrears_clear(route->arrears, prepared.parcel.hex_id);
    }
    if (refusal != NULL) {
        if (refusal != route->last_refusal) {
            notice("%s: %s", route->format->name, refusal);
        }
        route->last_refusal = refusal;
        outputs->incomplete = true;
    } else if (written) {
        prepared.parcel.length = text->length - prepared.start;
        *place_for(outputs, route) = prepared;
    } else if (has_edition) {
        prepared.is_blank = true;
        outputs->prepared[outputs->prepared_count++] = prepared;
    }
    if (refusal == NULL && !written && route->audience == AUDIENCE_COMMAND) {
        notice("--on-alert: not run for %s, since %s cannot carry its alert",
               record->message->hex_id, route->format->name);
    }
}

/* While a frame has just ended or resumed the distress, its own alert is about to say so. */
static bool has_news_to_retell(const struct beacon *beacon)
{
    return beacon->news.frame_count > 0 && beacon->news.cancelled == beacon->cancelled;
}

/* Returns whether the route was owed it. One that never heard of a beacon needs no news that it is
 * cancelled or far away. */
static bool prepare_arrear(struct outputs *outputs, struct route *route,
                           const struct record *latest, bool is_remembered)
{
    const struct beacon *beacon = latest->beacon;
    const struct debt debt = arrears_find(route->arrears, beacon->message.hex_id);
    const bool matters = !debt.is_stranger || (!beacon->cancelled && !beacon->out_of_range);
    if (!debt.was_mislaid && !(debt.is_owed && is_remembered && matters)) {
        return false;
    }
    struct record record = *latest;
    struct alert alert;
    beacon_retell(&record, debt.is_stranger, &alert);
    if (is_for(route, &record, outputs->routes.settings)) {
        prepare_for(outputs, route, &record);
    }
    return true;
}

/* Only the beacon's topic, which the broker may lose while this run goes on. */
static void prepare_standing(struct outputs *outputs, struct route *route,
                             const struct record *latest)
{
    struct record record = *latest;
    struct alert alert;
    beacon_retell(&record, false, &alert);
    struct prepared *prepared = &outputs->prepared[outputs->prepared_count++];
    *prepared = (struct prepared){
        .route = route, .parcel = describe(route, &record), .start = outputs->text.length};
    format_for(route, &record, &outputs->text);
    prepared->parcel.length = outputs->text.length - prepared->start;
    prepared->parcel.label[0] = '\0';
    prepared->parcel.edition = (struct edition){0};
}

void outputs_prepare_restored(struct outputs *outputs, const struct record *latest,
                              bool is_remembered)
{
    const struct beacon *beacon = latest->beacon;
    const bool is_active = is_remembered && !beacon->cancelled && !beacon->out_of_range;
    for (size_t i = 0; i < outputs->routes.count && has_news_to_retell(beacon); i++) {
        struct route *route = &outputs->routes.items[i];
        if (route->arrears != NULL && !prepare_arrear(outputs, route, latest, is_remembered) &&
            route->audience == AUDIENCE_BROKER && is_active) {
            prepare_standing(outputs, route, latest);
        }
    }
}

static bool is_frame_of_distress(const struct record *record)
{
    return record->type == RECORD_FRAME && (record->message->category == CATEGORY_DISTRESS ||
                                            record->message->category == CATEGORY_CANCELLATION);
}

void outputs_prepare(struct outputs *outputs, const struct record *record)
{
    const bool may_retell = is_frame_of_distress(record) && has_news_to_retell(record->beacon);
    for (size_t i = 0; i < outputs->routes.count; i++) {
        struct route *route = &outputs->routes.items[i];
        if (is_for(route, record, outputs->routes.settings)) {
            prepare_for(outputs, route, record);
        }
        if (may_retell && route->arrears != NULL) {
            prepare_arrear(outputs, route, record, true);
        }
    }
    /* Even a cancellation that notifies nobody ends the distress. */
    if (record->type == RECORD_ALERT && !record->notify &&
        record->message->category == CATEGORY_CANCELLATION) {
        outputs_prepare_lapse(outputs, record->beacon);
    }
}

void outputs_prepare_lapse(struct outputs *outputs, const struct beacon *beacon)
{
    for (size_t i = 0; i < outputs->routes.count; i++) {
        struct route *route = &outputs->routes.items[i];
        if (route->audience == AUDIENCE_BROKER &&
            set_has(outputs->routes.settings->notify_categories, CATEGORY_DISTRESS)) {
            struct prepared *prepared = &outputs->prepared[outputs->prepared_count++];
            *prepared = (struct prepared){.route = route,
                                          .parcel = {.urgent = true, .standing = STANDING_OVER}};
            memcpy(prepared->parcel.hex_id, beacon->message.hex_id, sizeof prepared->parcel.hex_id);
        }
    }
}

static bool is_to_be_saved(const struct prepared *prepared)
{
    return prepared->parcel.urgent && prepared->route->has_queue && !prepared->is_blank;
}

bool outputs_hold_urgent_parcels(const struct outputs *outputs)
{
    bool urgent = false;
    for (size_t i = 0; i < outputs->prepared_count; i++) {
        urgent |= outputs->prepared[i].parcel.urgent;
    }
    return urgent;
}

void outputs_save(struct outputs *outputs)
{
    for (struct prepared *prepared = outputs->prepared;
         prepared < outputs->prepared + outputs->prepared_count; prepared++) {
        struct route *route = prepared->route;
        prepared->parcel.data = buffer_text(&outputs->text) + prepared->start;
        if (is_to_be_saved(prepared)) {
            prepared->parcel.ticket = outbox_add(route->state, route->key, &prepared->parcel);
        }
        outbox_note_told(route->state, route->key, &prepared->parcel);
        if (route->view.sit_number != route->saved_sit_number) {
            route->saved_sit_number = route->view.sit_number;
            state_set_sit_number(route->state, route->numbering,
                                 outputs->routes.settings->first_sit_number,
                                 route->view.sit_number);
        }
    }
}

void outputs_dispatch(struct outputs *outputs, bool saved)
{
    for (struct prepared *prepared = outputs->prepared;
         prepared < outputs->prepared + outputs->prepared_count; prepared++) {
        prepared->parcel.data = buffer_text(&outputs->text) + prepared->start;
        prepared->parcel.ticket = saved ? prepared->parcel.ticket : 0;
        if (!prepared->is_blank) {
            sink_send(prepared->route->sink, &prepared->parcel);
        }
    }
    outputs->prepared_count = 0;
    buffer_clear(&outputs->text);
}

void outputs_add_status(const struct outputs *outputs, struct status *status)
{
    for (size_t i = 0; i < outputs->routes.count; i++) {
        const struct destination_status destination = sink_status(outputs->routes.items[i].sink);
        status->destinations[status->destination_count++] = destination;
        status->dropped_records += destination.dropped;
    }
}

void outputs_reopen(struct outputs *outputs)
{
    for (size_t i = 0; i < outputs->routes.count; i++) {
        sink_reopen(outputs->routes.items[i].sink);
    }
}

bool outputs_wanted(const struct outputs *outputs)
{
    bool wanted = false;
    for (size_t i = 0; i < outputs->routes.count && !wanted; i++) {
        wanted = outputs->routes.items[i].audience != AUDIENCE_KEEPER &&
                 !sink_is_closed(outputs->routes.items[i].sink);
    }
    return wanted;
}
