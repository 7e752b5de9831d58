/* An ELT(DT)'s alerts for the Location of an Aircraft in Distress Repository: A.002 Tables C.5 and
 * C.6, in Eurocontrol's draft schema. What the draft has no element for goes in comments. */
#include "apps/formats/format.h"
#include "apps/tracker/beacon.h"
#include "util/utc.h"
#include "util/xml.h"

#include <string.h>
#include <sys/random.h>

enum { UUID_BYTES = 16, DESIGNATOR_LETTERS = 3 };

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
/* T.001 A3.3.8: the designator of an operator that has none. */
#define NO_OPERATOR "ZGA"
/* A receiver is no contributor, and has no code. */
#define NO_CONTRIBUTOR "000"

/* The message's own operator, or else the one that its beacon gave last. */
static const char *carry_operator(struct known_operators *known, const struct message *message)
{
    const char *own = message->identity.aircraft_operator;
    size_t i = 0;
    while (i < KNOWN_OPERATOR_COUNT && strcmp(known->beacons[i].hex_id, message->hex_id) != 0) {
        i++;
    }
    const bool is_designator = strspn(own, LETTERS) == DESIGNATOR_LETTERS;
    if (!is_designator) {
        return i < KNOWN_OPERATOR_COUNT ? known->beacons[i].designator : NO_OPERATOR;
    }
    if (i == KNOWN_OPERATOR_COUNT) {
        i = known->next;
        known->next = (i + 1) % KNOWN_OPERATOR_COUNT;
    }
    memcpy(known->beacons[i].hex_id, message->hex_id, sizeof message->hex_id);
    memcpy(known->beacons[i].designator, own, sizeof known->beacons[i].designator);
    return own;
}

/* The schema wants a version 4 UUID: RFC 9562 section 5.4. */
static void write_metadata(struct buffer *out, uint8_t uuid[UUID_BYTES], const char *now)
{
    uuid[6] = (uint8_t)((uuid[6] & 0x0FU) | 0x40U);
    uuid[8] = (uint8_t)((uuid[8] & 0x3FU) | 0x80U);
    buffer_puts(out, "<ladr:metadata><ladr:identifier codeSpace=\"urn:uuid\">");
    for (size_t i = 0; i < UUID_BYTES; i++) {
        buffer_printf(out, "%s%02x", i == 4 || i == 6 || i == 8 || i == 10 ? "-" : "", uuid[i]);
    }
    buffer_puts(out, "</ladr:identifier>");
    xml_element(out, "ladr:timestamp", now);
    xml_element(out, "ladr:type", "DISTRESS_EVENT_UPLOAD_MESSAGE");
    buffer_puts(out, "</ladr:metadata>\n");
}

/* The draft wants six digits for these two, and lists no codes. The words are Table C.6's. */
static void write_activation(struct buffer *out, const struct message *message)
{
    static const char *const methods[] = {
        [ACTIVATION_MANUAL] = "MANUAL",
        [ACTIVATION_BY_BEACON] = "AUTOMATIC-G",
        [ACTIVATION_EXTERNAL] = "AUTOMATIC-A",
    };
    if (methods[message->activation] != NULL) {
        buffer_printf(out, "<!-- ADTActivationMethod: %s -->\n", methods[message->activation]);
    }
    if (message->cancellation) {
        buffer_puts(out, "<!-- ADTCancellationMessage: YES -->\n");
    }
}

static void write_aircraft(struct buffer *out, const struct message *message)
{
    const struct identity *identity = &message->identity;
    buffer_puts(out, "<fx:aircraft>");
    if (identity->aircraft_address[0] != '\0') {
        xml_element(out, "fx:aircraftAddress", identity->aircraft_address);
    }
    buffer_puts(out, "<fx:capabilities><fx:survival>"
                     "<fx:extension xsi:type=\"ladr:LadrSurvivalCapabilitiesExtensionType\">");
    xml_element(out, "ladr:carriedEltHexIdentifier", message->hex_id);
    buffer_puts(out, "</fx:extension></fx:survival></fx:capabilities>");

    /* FIXM has no hyphens. Without an unreadable character, it would name another aircraft. */
    char registration[sizeof identity->aircraft_registration] = "";
    size_t length = 0;
    for (const char *c = identity->aircraft_registration; *c != '\0'; c++) {
        if (strchr(LETTERS "0123456789?", *c) != NULL) {
            registration[length++] = *c;
        }
    }
    if (length > 0 && strchr(registration, '?') == NULL) {
        xml_element(out, "fx:registration", registration);
    }
    buffer_puts(out, "</fx:aircraft>\n");
}

static void write_emergency(struct buffer *out, const struct record *record, const char *now)
{
    const struct position *position = &record->message->position;
    const bool located = message_has_position(record->message);
    buffer_puts(out, "<fx:emergency><fx:lastContact><fx:position>\n");
    if (located) {
        buffer_puts(out, "<fx:extension xsi:type=\"ladr:LadrLastPositionReportExtensionType\">");
        buffer_print_known(out,
                           "<ladr:altitude uom=\"M\" altitudeSource=\"GNSS\">%.0f</ladr:altitude>",
                           position->altitude_m);
        buffer_printf(out, "<ladr:horizontalAccuracy uom=\"M\">%.0f</ladr:horizontalAccuracy>",
                      ceil(position->uncertainty_m));
        buffer_puts(out, "</fx:extension>\n");
    }
    /* The element is required, but its list of numbers may be empty. */
    buffer_puts(out, "<fx:position><fb:position srsName=\"urn:ogc:def:crs:EPSG::4326\"><fb:pos>");
    if (located) {
        buffer_printf(out, "%+09.5f %+010.5f", position->latitude_deg, position->longitude_deg);
    }
    buffer_puts(out, "</fb:pos></fb:position></fx:position>\n");
    char time[UTC_TEXT_SIZE];
    const bool aged = record->beacon != NULL && message_has_position(record->message);
    const double position_utc_s =
        record->time.utc_s - (aged ? beacon_position_age_s(record->beacon) : 0);
    const bool timed = utc_format(position_utc_s, time);
    if (!timed) {
        buffer_puts(out, "<!-- The time of the position is unknown. This is the time of writing. "
                         "-->\n");
    }
    xml_element(out, "fx:timeAtPosition", timed ? time : now);
    buffer_puts(out, "\n</fx:position></fx:lastContact></fx:emergency>\n");
}

/* Every document is a distress event, so a test cannot be marked as one. NULL if it belongs. */
static const char *reason_to_omit(const struct message *message)
{
    if (message->origin == ORIGIN_ID) {
        return "it is a hex ID, not a whole message";
    }
    if (message->bch_failed) {
        return "its BCH code does not match";
    }
    if (message->beacon_type != BEACON_ELT_DT) {
        return "it is not an ELT(DT)";
    }
    return is_of_distress(message) ? NULL : "a test would read as a distress";
}

static void write_document(struct buffer *out, const struct record *record, struct view *view)
{
    if ((record->type != RECORD_ALERT && record->type != RECORD_MESSAGE) ||
        event_has_no_burst(record_event(record))) {
        return;
    }
    const struct message *message = record->message;
    const char *omitted = reason_to_omit(message);
    if (omitted != NULL) {
        if (record->type == RECORD_MESSAGE) {
            notice("ladr: %s is left out: %s", message->hex_id, omitted);
        }
        return;
    }
    char now[UTC_TEXT_SIZE];
    if (!utc_format(utc_now(), now) && !utc_format(record->time.utc_s, now)) {
        view->refusal = "a document needs the time; set the clock";
        return;
    }
    uint8_t uuid[UUID_BYTES];
    if (getrandom(uuid, sizeof uuid, 0) != (ssize_t)sizeof uuid) {
        view->refusal = "the system gives no random numbers for the document's identifier";
        return;
    }
    buffer_puts(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                     "<ladr:LadrApplicationMessage"
                     " xmlns:ladr=\"http://www.eurocontrol.int/nm/fixm/app/ladr/1.0\""
                     " xmlns:fb=\"http://www.fixm.aero/base/4.2\""
                     " xmlns:fx=\"http://www.fixm.aero/flight/4.2\""
                     " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">\n");
    write_metadata(out, uuid, now);
    buffer_puts(out, "<ladr:distressEvent>\n");
    xml_element(out, "ladr:contributorCode", NO_CONTRIBUTOR);
    buffer_puts(out, "\n<ladr:typeOfAdt><ladr:type><ladr:type>ELT_DT</ladr:type></ladr:type>"
                     "</ladr:typeOfAdt>\n");
    write_activation(out, message);
    buffer_puts(out, "<ladr:flight>\n");
    write_aircraft(out, message);
    write_emergency(out, record, now);
    buffer_puts(out, "<fx:operator>");
    xml_element(out, "fb:designatorIcao", carry_operator(&view->operators, message));
    buffer_puts(out, "</fx:operator>\n</ladr:flight>\n</ladr:distressEvent>\n"
                     "</ladr:LadrApplicationMessage>\n");
}

const struct format format_ladr = {
    .name = "ladr",
    .write = write_document,
    .layout.line_end = "\n",
};
