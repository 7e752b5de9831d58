#include "apps/report/incidents.h"

#include "apps/formats/format.h"
#include "decoder/view/message_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_wanted(const struct incidents *incidents, const struct message *message)
{
    return incidents->hex_id == NULL ? is_of_distress(message)
                                     : strcmp(message->hex_id, incidents->hex_id) == 0 ||
                                           strcmp(message->hex_id_15, incidents->hex_id) == 0;
}

/* NULL if there is no room for it. */
static struct incident *incident_of(struct incidents *incidents, const struct beacon *beacon)
{
    for (size_t i = incidents->count; i-- > 0;) {
        if (incidents->items[i]->beacon.number == beacon->number) {
            return incidents->items[i];
        }
    }
    struct incident *incident =
        incidents->count < MAX_INCIDENTS ? calloc(1, sizeof *incident) : NULL;
    if (incident != NULL) {
        incidents->items[incidents->count++] = incident;
    }
    incidents->has_left_out |= incident == NULL;
    return incident;
}

/* It empties the text. */
static void add_happening(struct buffer *list, double utc_s, struct buffer *text)
{
    struct happening happening = {.utc_s = utc_s};
    snprintf(happening.text, sizeof happening.text, "%s", buffer_text(text));
    BUFFER_ADD(list, &happening);
    buffer_free(text);
}

static void take_alert(struct incident *incident, const struct record *record)
{
    const struct alert *alert = record->alert;
    struct buffer text = {0};
    buffer_puts(&text, alert_event_phrase(alert->event));
    if (message_has_position(record->message) && alert->event != ALERT_CONFIRMED &&
        alert->event != ALERT_CANCELLED && alert->event != ALERT_SILENT) {
        buffer_puts(&text, record->message->position.status == POSITION_COARSE ? ", coarsely at "
                                                                               : ", at ");
        position_text_degrees(&text, message_place(record->message));
    }
    buffer_print_known(&text, ", %.1f km from the last", alert->distance_m / 1e3);
    buffer_puts(&text, record_is_doubtful(record) == ANSWER_YES ? " (DOUBTFUL)" : "");
    add_happening(&incident->happenings, record->time.utc_s + fmax(alert->silent_for_s, 0), &text);
}

static void take_frame(struct incident *incident, const struct record *record)
{
    const struct beacon *beacon = record->beacon;
    struct buffer text = {0};
    if (beacon->hearers.count > incident->beacon.hearers.count) {
        buffer_printf(&text, "first heard by %s", text_or_empty(record->station_name));
        add_happening(&incident->happenings, record->time.utc_s, &text);
    }
    if (record->disagreement != NULL) {
        const struct disagreement *disagreement = record->disagreement;
        buffer_printf(&text, "%s's reading of a burst is overruled by %s's",
                      text_or_empty(disagreement->overruled.station_name),
                      text_or_empty(disagreement->standing.station_name));
        add_happening(&incident->happenings, record->time.utc_s, &text);
    }
    if (!record->is_bygone) {
        const struct heard_burst burst = {record->time.station, record->time.utc_s,
                                          record->time.clock_s, record->frame->cn0_dbhz,
                                          message_place(&beacon->message)};
        BUFFER_ADD(&incident->bursts, &burst);
    }
}

void incidents_take(void *context, const struct record *record)
{
    struct incidents *incidents = context;
    if (record->type == RECORD_FAULT) {
        struct buffer text = {0};
        buffer_puts(&text, record->fault->is_back ? "" : "FAULT: ");
        fault_text(&text, record);
        add_happening(&incidents->faults, record->time.utc_s, &text);
    } else if (record->type == RECORD_DELIVERY) {
        struct telling telling = {.utc_s = record->time.utc_s, .notice = *record->delivery};
        snprintf(telling.teller, sizeof telling.teller, "%s", text_or_empty(record->station_name));
        BUFFER_ADD(&incidents->tellings, &telling);
    } else if (record->beacon != NULL && is_wanted(incidents, &record->beacon->message)) {
        struct incident *incident = incident_of(incidents, record->beacon);
        if (incident != NULL) {
            (record->type == RECORD_ALERT ? take_alert : take_frame)(incident, record);
            beacon_copy(&incident->beacon, record->beacon);
        }
    }
}

void incidents_free(struct incidents *incidents)
{
    for (size_t i = 0; i < incidents->count; i++) {
        buffer_free(&incidents->items[i]->happenings);
        buffer_free(&incidents->items[i]->bursts);
        free(incidents->items[i]);
    }
    buffer_free(&incidents->faults);
    buffer_free(&incidents->tellings);
}
