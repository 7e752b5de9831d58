/* The words and tables of an incident's report. */
#include "apps/report/incidents.h"

#include "apps/formats/network_text.h"
#include "decoder/view/message_text.h"
#include "util/utc.h"

#include <inttypes.h>
#include <string.h>

/* Faults this near an incident may explain what was not heard. */
#define FAULT_REACH_S 900.0

/* A station's clock may be a little ahead of that which timed a delivery. */
#define CLOCK_SLACK_S 5.0

static void write_summary(const struct beacon *beacon, struct document *document)
{
    struct buffer span = {0};
    duration_format(&span, moment_age_s(&beacon->first_heard, &beacon->latest.time));
    if (!isnan(beacon->first_heard.utc_s)) {
        buffer_printf(&span, ", from %s to %s UTC", time_text(beacon->first_heard.utc_s).text,
                      time_text(beacon->latest.time.utc_s).text);
    }
    document_paragraph(
        document, "%" PRIu64 " burst%s heard by %zu station%s in %s. The identity was %s.%s %s",
        beacon->frame_count, beacon->frame_count == 1 ? " was" : "s were", beacon->hearers.count,
        beacon->hearers.count == 1 ? "" : "s", buffer_text(&span),
        beacon->confirmed ? "confirmed by a second burst" : "NOT confirmed by a second burst",
        !message_has_position(&beacon->message) ? " It sent no position."
        : beacon->position_confirmed            ? " So was the last position."
                                                : " The last position was not confirmed.",
        beacon->cancelled   ? "The distress was cancelled."
        : beacon->is_silent ? "It fell silent without a cancellation."
                            : "The logs do not show that it stopped.");
    buffer_free(&span);
}

static void write_identity(const struct beacon *beacon, struct document *document)
{
    struct buffer lines = {0};
    message_text_details(&lines, &beacon->message);
    message_text_line(&lines, "Last hex", "%s%s", beacon->message.hex,
                      frame_is_doubtful(&beacon->latest.frame) ? " (DOUBTFUL)" : "");
    if (beacon->disagreement_count > 0) {
        network_text_disagreement(&lines, &beacon->disagreement);
    }
    document_heading(document, HEADING_OF_SECTION, "Identity");
    document_lines(document, buffer_text(&lines));
    buffer_free(&lines);
}

static bool bears_on(const struct happening *fault, const struct beacon *beacon)
{
    return fault->utc_s >= beacon->first_heard.utc_s - FAULT_REACH_S &&
           fault->utc_s <= beacon->latest.time.utc_s + FAULT_REACH_S;
}

/* The last burst and the faults go in among the beacon's own happenings. */
static void write_timeline(const struct incidents *incidents, const struct incident *incident,
                           struct document *document)
{
    const struct happening *own = BUFFER_ITEMS(&incident->happenings, struct happening);
    const struct happening *faults = BUFFER_ITEMS(&incidents->faults, struct happening);
    const size_t own_count = BUFFER_COUNT(&incident->happenings, struct happening);
    const size_t fault_count = BUFFER_COUNT(&incidents->faults, struct happening);
    struct happening last = {.utc_s = incident->beacon.latest.time.utc_s, .text = "last burst"};
    document_heading(document, HEADING_OF_SECTION, "Timeline");
    document_begin_table(document, "UTC|what happened");
    bool is_last_due = true;
    for (size_t i = 0, j = 0; i < own_count || j < fault_count || is_last_due;) {
        if (j < fault_count && !bears_on(&faults[j], &incident->beacon)) {
            j++;
            continue;
        }
        const bool is_fault_next =
            j < fault_count && (i == own_count || faults[j].utc_s < own[i].utc_s);
        const struct happening *next = is_fault_next ? &faults[j] : i < own_count ? &own[i] : &last;
        if (is_last_due && (next == &last || next->utc_s > last.utc_s + SAME_BY_CLOCKS_S)) {
            next = &last;
            is_last_due = false;
        } else {
            (*(is_fault_next ? &j : &i))++;
        }
        document_time_cell(document, next->utc_s);
        document_cell(document, "%s", next->text);
    }
    document_end_table(document);
}

static void write_hearer(const struct incident *incident, const struct hearer *hearer,
                         struct document *document)
{
    const struct heard_burst *bursts = BUFFER_ITEMS(&incident->bursts, struct heard_burst);
    double first_s = NAN;
    double weakest_dbhz = NAN;
    double strongest_dbhz = NAN;
    for (size_t i = 0; i < BUFFER_COUNT(&incident->bursts, struct heard_burst); i++) {
        if (bursts[i].station == hearer->station) {
            first_s = fmin(first_s, bursts[i].utc_s);
            weakest_dbhz = fmin(weakest_dbhz, bursts[i].cn0_dbhz);
            strongest_dbhz = fmax(strongest_dbhz, bursts[i].cn0_dbhz);
        }
    }
    const struct course course =
        course_between(hearer->place, message_place(&incident->beacon.message));
    document_cell(document, "%s%s", text_or_empty(hearer->name),
                  hearer->relayed ? " (by satellite)" : "");
    document_cell(document, "%" PRIu32, hearer->frame_count);
    document_time_cell(document, first_s);
    document_time_cell(document, hearer->utc_s);
    document_number_cell(document, weakest_dbhz, 1);
    document_number_cell(document, strongest_dbhz, 1);
    document_number_cell(document, course.distance_m / 1e3, 1);
    document_number_cell(document, round_bearing(course.bearing_deg, 1), 0);
}

static void write_hearers(const struct incident *incident, struct document *document)
{
    const struct hearers *hearers = &incident->beacon.hearers;
    document_heading(document, HEADING_OF_SECTION, "Who heard it");
    document_begin_table(document, "station|bursts|first|last|least dB-Hz|most|range km|bearing");
    for (size_t i = 0; i < hearers->count; i++) {
        write_hearer(incident, &hearers->items[i], document);
    }
    document_end_table(document);
    incident_draw_levels(incident, &document->page);
}

/* A delivery belongs to the beacon's latest incident that had begun by then. */
static const struct incident *incident_told_of(const struct incidents *incidents,
                                               const struct telling *telling)
{
    for (size_t i = incidents->count; i-- > 0;) {
        const struct beacon *beacon = &incidents->items[i]->beacon;
        if (strcmp(beacon->message.hex_id, telling->notice.hex_id) == 0 &&
            beacon->message.category != CATEGORY_SELF_TEST &&
            !(beacon->first_heard.utc_s > telling->utc_s + CLOCK_SLACK_S)) {
            return incidents->items[i];
        }
    }
    return NULL;
}

static void write_tellings(const struct incidents *incidents, const struct incident *incident,
                           struct document *document)
{
    const struct telling *tellings = BUFFER_ITEMS(&incidents->tellings, struct telling);
    bool has_any = false;
    document_heading(document, HEADING_OF_SECTION, "Who was told");
    document_begin_table(document, "UTC|after the first burst|by|route|of|outcome");
    for (size_t i = 0; i < BUFFER_COUNT(&incidents->tellings, struct telling); i++) {
        const struct telling *telling = &tellings[i];
        if (strcmp(telling->notice.hex_id, incident->beacon.message.hex_id) == 0 &&
            incident_told_of(incidents, telling) == incident) {
            has_any = true;
            document_time_cell(document, telling->utc_s);
            const double after_s = telling->utc_s - incident->beacon.first_heard.utc_s;
            document_duration_cell(document, after_s < 0 ? 0 : after_s);
            document_cell(document, "%s", telling->teller);
            document_cell(document, "%s", telling->notice.route);
            document_cell(document, "%s", alert_event_names[telling->notice.event]);
            document_cell(document, "%s", telling->notice.is_delivered ? "delivered" : "GIVEN UP");
        }
    }
    if (has_any) {
        document_end_table(document);
        document_paragraph(
            document,
            "Delivered means that the route took the alert, and not that anyone has read it.");
    } else {
        document_paragraph(document,
                           "These logs record no delivery. Only the log of the hub or station that "
                           "sent an alert does, unless an older release wrote it.");
    }
}

void incidents_report(const struct incidents *incidents, struct document *document)
{
    document_begin(
        document,
        "Incident report, by rx406. This is not the record of the official alerting system.");
    if (incidents->count == 0) {
        document_paragraph(document, "The logs hold no distress.");
    }
    for (size_t i = 0; i < incidents->count; i++) {
        const struct incident *incident = incidents->items[i];
        struct buffer headline = {0};
        buffer_puts(&headline, incident->beacon.is_test_alert ? "TEST ALERT  " : "");
        message_text_headline(&headline, &incident->beacon.message);
        document_heading(document, HEADING_OF_PART, buffer_text(&headline));
        buffer_free(&headline);
        write_summary(&incident->beacon, document);
        write_identity(&incident->beacon, document);
        incident_draw_map(incident, &document->page);
        write_timeline(incidents, incident, document);
        write_hearers(incident, document);
        write_tellings(incidents, incident, document);
    }
    document_end(document);
}
