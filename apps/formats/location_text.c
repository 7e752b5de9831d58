#include "apps/formats/location_text.h"

#include "decoder/view/message_text.h"
#include "util/utc.h"

const char *location_method_phrase(enum location_method method)
{
    static const char *const phrases[LOCATION_METHOD_COUNT] = {
        [LOCATION_NONE] = "",
        [LOCATION_BY_SATELLITE] = "by satellite",
        [LOCATION_BY_LEVELS] = "from signal levels alone",
        [LOCATION_BY_BEARINGS] = "from bearings",
        [LOCATION_COMBINED] = "by satellite and on the ground"};
    return phrases[method];
}

void location_text_radius(struct buffer *buffer, double radius_m)
{
    if (radius_m < 10e3) {
        buffer_printf(buffer, "%.1f km", ceil(radius_m / 100) / 10);
    } else {
        buffer_printf(buffer, "%.0f km", ceil(radius_m / 1e3));
    }
}

static void write_claim(struct buffer *buffer, const struct location *location)
{
    const char *method = location_method_phrase(location->method);
    if (!location_has_place(location)) {
        buffer_printf(buffer, "NO LOCATION yet %s: %s", method,
                      location->candidate_count > 1   ? "more than one place fits"
                      : location->candidate_count > 0 ? "one place fits, but nothing has checked it"
                                                      : "no place fits any more");
        return;
    }
    buffer_printf(buffer, "COMPUTED %s, not sent by the beacon: %s ", method,
                  location->method == LOCATION_BY_LEVELS ? "only an AREA, anywhere within"
                                                         : "within");
    location_text_radius(buffer, location->uncertainty_m);
    buffer_puts(buffer, " (95 %)");
}

static void write_movement(struct buffer *buffer, const struct location *location)
{
    buffer_print_known(buffer, "about %.0f km/h", location->speed_m_per_s * 3.6);
    buffer_print_known(buffer, ", towards %03.0f true", round_bearing(location->course_deg, 1));
}

static void write_agreement(struct buffer *buffer, struct agreement agreement)
{
    buffer_printf(buffer, "%s the beacon's own position, which is %.1f km away",
                  agreement.agrees == ANSWER_YES ? "agrees with" : "DISAGREES with",
                  agreement.distance_m / 1e3);
}

void location_text_summary(struct buffer *buffer, const struct location *location,
                           const struct message *message)
{
    const struct agreement agreement = location_agreement(location, message);
    write_claim(buffer, location);
    if (location->is_moving) {
        buffer_puts(buffer, ". MOVING at ");
        write_movement(buffer, location);
    }
    if (agreement.agrees != ANSWER_UNKNOWN) {
        buffer_puts(buffer, ". It ");
        write_agreement(buffer, agreement);
    }
    buffer_puts(buffer, location->evidence.has_stale_orbits ? ". The orbits are OLD" : "");
}

void location_text_evidence(struct buffer *buffer, const struct location_evidence *evidence)
{
    const struct {
        unsigned count;
        const char *one, *many;
    } items[] = {
        {evidence->bearings, "bearing", "bearings"},
        {evidence->copies, "copy", "copies"},
        {evidence->rejected_copies, "copy set aside", "copies set aside"},
        {evidence->satellites, "satellite", "satellites"},
        {evidence->levels, "place where it was heard", "places where it was heard"},
        {evidence->silences, "where it was not", "where it was not"},
        {evidence->bursts, "burst", "bursts"},
        {evidence->stations, "station", "stations"},
    };
    const size_t start = buffer->length;
    for (size_t i = 0; i < sizeof items / sizeof *items; i++) {
        if (items[i].count > 0) {
            buffer_printf(buffer, "%s%u %s", buffer->length > start ? ", " : "", items[i].count,
                          items[i].count == 1 ? items[i].one : items[i].many);
        }
    }
    if (!isnan(evidence->orbit_age_s)) {
        buffer_puts(buffer, "; orbits ");
        duration_format(buffer, evidence->orbit_age_s);
        buffer_puts(buffer, evidence->has_stale_orbits ? " OLD, which widens the radius" : " old");
    }
}

void location_text_details(struct buffer *buffer, const struct location *location,
                           const struct message *message)
{
    message_text_label(buffer, "Location");
    write_claim(buffer, location);
    buffer_putc(buffer, '\n');
    if (location_has_place(location)) {
        message_text_label(buffer, location->method == LOCATION_BY_LEVELS ? "Around" : "Computed");
        position_text_both_ways(buffer, location->place);
        buffer_puts(buffer, "  ");
        position_text_link(buffer, location->place);
        buffer_putc(buffer, '\n');
    }
    for (size_t i = 0; i < location->candidate_count; i++) {
        const struct location_candidate *candidate = &location->candidates[i];
        message_text_label(buffer, "Perhaps");
        position_text_degrees(buffer, candidate->place);
        buffer_puts(buffer, ", within ");
        location_text_radius(buffer, candidate->uncertainty_m);
        buffer_printf(buffer, ", %.0f %% likely\n", floor(100 * candidate->probability));
    }
    if (location->is_moving) {
        message_text_label(buffer, "Moving");
        write_movement(buffer, location);
        buffer_putc(buffer, '\n');
    }
    const struct agreement agreement = location_agreement(location, message);
    if (agreement.agrees != ANSWER_UNKNOWN) {
        message_text_label(buffer, "Check");
        write_agreement(buffer, agreement);
        buffer_putc(buffer, '\n');
    }
    message_text_label(buffer, "Evidence");
    location_text_evidence(buffer, &location->evidence);
    buffer_putc(buffer, '\n');
}

void bearing_text(struct buffer *buffer, const struct bearing *bearing)
{
    buffer_printf(buffer, "Bearing to %s: %03.0f true, give or take %.0f, from ", bearing->hex_id,
                  round_bearing(bearing->line.bearing_deg, 1), bearing->line.sigma_deg);
    position_text_degrees(buffer, bearing->line.from);
    buffer_puts(buffer, " (");
    buffer_put_plain(buffer, bearing->origin, SIZE_MAX);
    buffer_puts(buffer, ")\n");
}
