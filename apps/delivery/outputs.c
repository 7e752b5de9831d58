#include "apps/delivery/outputs.h"

#include <stdio.h>
#include <string.h>

/* A map that was given a distress must also be given its end. */
static bool shows_category(const struct route *route, enum category category, unsigned wanted)
{
    return set_has(wanted, category) ||
           (route->view.format->shows_state && category == CATEGORY_CANCELLATION &&
            set_has(wanted, CATEGORY_DISTRESS));
}

static bool is_for(const struct route *route, const struct record *record,
                   const struct output_settings *settings)
{
    if (record->beacon != NULL && record->message != NULL &&
        !route_filter_passes(&route->filter, record)) {
        return false;
    }
    switch (route->audience) {
    case AUDIENCE_COMMAND:
        return record->notify && record->type == RECORD_ALERT;
    case AUDIENCE_KEEPER:
        return record->type == RECORD_FAULT ||
               (record->is_test_alert && record->type == RECORD_ALERT);
    case AUDIENCE_BROKER:
        /* A hub that listens needs a bearing, whatever this station notifies of. */
        return record->notify ||
               ((record->type == RECORD_STATUS || record->type == RECORD_BEARING) &&
                !record->is_via_hub) ||
               record->type == RECORD_FAULT;
    default:
        return (!route->view.format->is_log || set_has(settings->record_types, record->type) ||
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
    /* A hub's frames must not hold its alerts up. */
    parcel.is_crowding =
        route->audience != AUDIENCE_FILE &&
        (notifies ? record->is_crowding : record->is_via_hub && record->type == RECORD_FRAME);
    if (notifies) {
        const enum category category = record->message->category;
        parcel.standing = category == CATEGORY_DISTRESS       ? STANDING_ACTIVE
                          : category == CATEGORY_CANCELLATION ? STANDING_OVER
                                                              : STANDING_UNCHANGED;
        memcpy(parcel.hex_id, record->message->hex_id, sizeof parcel.hex_id);
        memcpy(parcel.alert_id, record->alert->id, sizeof parcel.alert_id);
        parcel.event = record->alert->event;
    }
    if (parcel.standing != STANDING_UNCHANGED && route->arrears != NULL) {
        parcel.edition = (struct edition){record->beacon->number, record->beacon->frame_count};
    }
    return parcel;
}

void name_station(struct record *record, const struct output_settings *settings)
{
    if (record->is_via_hub) {
        return;
    }
    if (settings->station_name != NULL) {
        record->station_name = settings->station_name;
    }
    if (!isnan(settings->station.latitude_deg) && !station_moves(settings)) {
        record_set_fix(record, fix_at_place(settings->station));
    }
}

/* Where an alert says all that its frame did, it takes the frame's place. */
static void add(struct load *load, struct prepared prepared, bool may_replace)
{
    struct route *route = prepared.route;
    if (route->view.sit_number != route->saved_sit_number) {
        prepared.sit_number = route->saved_sit_number = route->view.sit_number;
    }
    const bool replaces =
        may_replace && route->view.format->shows_state && route->audience == AUDIENCE_FILE;
    for (size_t i = 0; i < load_count(load) && replaces; i++) {
        if (load_parcels(load)[i].route == route) {
            load_parcels(load)[i] = prepared;
            return;
        }
    }
    BUFFER_ADD(&load->parcels, &prepared);
}

static struct prepared prepare(struct route *route, const struct record *record,
                               struct buffer *text)
{
    struct prepared prepared = {
        .route = route, .parcel = describe(route, record), .start = text->length};
    /* A command gets a whole document each time. */
    const struct layout *layout = &route->view.format->layout;
    buffer_puts(text, route->view.per_alert && layout->head != NULL ? layout->head : "");
    const size_t start = text->length;
    route->view.refusal = NULL;
    route->view.format->write(text, record, &route->view);
    prepared.is_blank = text->length <= start;
    buffer_puts(text, route->view.per_alert && layout->tail != NULL ? layout->tail : "");
    prepared.parcel.length = text->length - prepared.start;
    return prepared;
}

static void prepare_for(struct routes *routes, struct load *load, struct route *route,
                        const struct record *record)
{
    struct buffer *text = &load->text;
    const struct prepared prepared = prepare(route, record, text);
    const bool has_edition = prepared.parcel.edition.beacon != 0;
    struct debt debt;
    if (has_edition && shelf_get(route->arrears, prepared.parcel.hex_id, &debt)) {
        shelf_put(route->arrears, prepared.parcel.hex_id, &(struct debt){.is_owed = false});
    }
    if (!text->failed && route->view.refusal == NULL && (!prepared.is_blank || has_edition)) {
        add(load, prepared, !prepared.is_blank);
    }
    const char *refusal =
        text->failed || load->parcels.failed ? "out of memory" : route->view.refusal;
    if (refusal != NULL) {
        if (refusal != route->last_refusal) {
            notice("%s: %s", route->view.format->name, refusal);
        }
        route->last_refusal = refusal;
        routes->is_incomplete = true;
    } else if (prepared.is_blank && route->audience == AUDIENCE_COMMAND) {
        notice("%s: not run for %s, since %s cannot carry its alert", route->name,
               record->message->hex_id, route->view.format->name);
    }
}

/* While a frame has just ended or resumed the distress, its own alert is about to say so. */
static bool has_news_to_retell(const struct beacon *beacon)
{
    return beacon->news.frame_count > 0 && beacon->news.cancelled == beacon->cancelled;
}

/* Returns whether the route was owed it. One that never heard of a beacon needs no news that it is
 * cancelled or far away. */
static bool prepare_arrear(struct routes *routes, struct load *load, struct route *route,
                           const struct beacon *beacon, bool is_remembered)
{
    struct debt debt = {.is_owed = false};
    shelf_get(route->arrears, beacon->message.hex_id, &debt);
    const bool matters = !debt.is_stranger || (!beacon->cancelled && !beacon->out_of_range);
    if (!debt.was_mislaid && !(debt.is_owed && is_remembered && matters)) {
        return false;
    }
    struct alert alert;
    struct record record = beacon_retell(beacon, debt.is_stranger, &alert);
    name_station(&record, routes->settings);
    if (is_for(route, &record, routes->settings)) {
        prepare_for(routes, load, route, &record);
    }
    return true;
}

/* Only the beacon's topic, which the broker may lose while this run goes on. */
static void prepare_standing(const struct routes *routes, struct load *load, struct route *route,
                             const struct beacon *beacon)
{
    struct alert alert;
    struct record record = beacon_retell(beacon, false, &alert);
    name_station(&record, routes->settings);
    if (!route_filter_passes(&route->filter, &record)) {
        return;
    }
    struct prepared prepared = prepare(route, &record, &load->text);
    prepared.parcel.label[0] = prepared.parcel.alert_id[0] = '\0';
    prepared.parcel.edition = (struct edition){0};
    add(load, prepared, false);
}

void outputs_prepare_restored(struct routes *routes, struct load *load, const struct beacon *beacon,
                              bool is_remembered)
{
    const bool is_active = is_remembered && !beacon->cancelled && !beacon->out_of_range;
    for (size_t i = 0; i < routes->count && has_news_to_retell(beacon); i++) {
        struct route *route = &routes->items[i];
        if (route->arrears != NULL && !prepare_arrear(routes, load, route, beacon, is_remembered) &&
            route->audience == AUDIENCE_BROKER && is_active) {
            prepare_standing(routes, load, route, beacon);
        }
    }
}

/* What a station publishes for hubs, whatever it notifies of itself. */
static void prepare_for_hubs(struct load *load, struct route *route, const struct record *record)
{
    const bool is_frame = record->type == RECORD_FRAME;
    if (route->audience == AUDIENCE_BROKER && !record->is_via_hub &&
        (!is_frame || route_filter_passes(&route->filter, record))) {
        struct prepared prepared = prepare(route, record, &load->text);
        snprintf(prepared.parcel.label, sizeof prepared.parcel.label, "%s",
                 is_frame ? RECEPTION_LABEL : HEALTH_LABEL);
        prepared.parcel.is_fleeting = !is_frame;
        if (!load->text.failed) {
            add(load, prepared, false);
        }
    }
}

void outputs_prepare_health(struct routes *routes, struct load *load, const struct record *record)
{
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        prepare_for_hubs(load, route, record);
    }
}

/* Without a queue it is the standard output of a replay, which is the same in every run. */
void outputs_prepare_receipt(struct routes *routes, struct load *load,
                             const struct receipt *receipt)
{
    struct record record = record_begin(RECORD_DELIVERY, receipt->time, NULL);
    record.delivery = &receipt->notice;
    name_station(&record, routes->settings);
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        if (route->has_queue && is_for(route, &record, routes->settings)) {
            prepare_for(routes, load, route, &record);
        }
    }
}

void outputs_prepare(struct routes *routes, struct load *load, const struct record *record)
{
    const bool may_retell = record->type == RECORD_FRAME && is_of_distress(record->message) &&
                            has_news_to_retell(record->beacon);
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        if (record->type == RECORD_FRAME) {
            prepare_for_hubs(load, route, record);
        }
        if (is_for(route, record, routes->settings)) {
            prepare_for(routes, load, route, record);
        }
        if (may_retell && route->arrears != NULL) {
            prepare_arrear(routes, load, route, record->beacon, true);
        }
    }
    /* Even a cancellation that notifies nobody ends the distress. */
    if (record->type == RECORD_ALERT && !record->notify && record->beacon != NULL &&
        record->message->category == CATEGORY_CANCELLATION) {
        outputs_prepare_lapse(routes, load, record->beacon);
    }
}

void outputs_prepare_lapse(struct routes *routes, struct load *load, const struct beacon *beacon)
{
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        if (route->audience == AUDIENCE_BROKER &&
            set_has(routes->settings->notify_categories, CATEGORY_DISTRESS)) {
            struct prepared prepared = {.route = route,
                                        .parcel = {.urgent = true, .standing = STANDING_OVER}};
            memcpy(prepared.parcel.hex_id, beacon->message.hex_id, sizeof prepared.parcel.hex_id);
            add(load, prepared, false);
        }
    }
}
