#include "apps/formats/network_text.h"

#include "decoder/view/message_text.h"
#include "util/utc.h"

#include <stdlib.h>

enum { MOST_NAMED_HEARERS = 8 };

static void write_name(struct buffer *buffer, const char *name)
{
    buffer_put_plain(buffer, name != NULL ? name : "a station with no name", SIZE_MAX);
}

static int stronger_first(const void *a, const void *b)
{
    const float first = fmaxf(((const struct hearer *)a)->cn0_dbhz, 0);
    const float second = fmaxf(((const struct hearer *)b)->cn0_dbhz, 0);
    return (first < second) - (first > second);
}

void network_text_hearers(struct buffer *buffer, const struct beacon *beacon)
{
    if (beacon->hearers.count < 2) {
        return;
    }
    struct hearers sorted = beacon->hearers;
    qsort(sorted.items, sorted.count, sizeof *sorted.items, stronger_first);
    for (size_t i = 0; i < sorted.count && i < MOST_NAMED_HEARERS; i++) {
        const struct hearer *hearer = &sorted.items[i];
        char time[UTC_TEXT_SIZE];
        message_text_label(buffer, i == 0 ? "Heard by" : "");
        write_name(buffer, hearer->name);
        buffer_print_known(buffer, ", %.1f dB-Hz", hearer->cn0_dbhz);
        buffer_puts(buffer, hearer->relayed ? ", through a satellite" : "");
        if (utc_format(hearer->utc_s, time)) {
            buffer_printf(buffer, ", last at %.8s", time + sizeof "2026-01-01");
        }
        buffer_putc(buffer, '\n');
    }
    if (sorted.count > MOST_NAMED_HEARERS) {
        message_text_line(buffer, "", "and %zu more", sorted.count - MOST_NAMED_HEARERS);
    }
}

void network_text_disagreement(struct buffer *buffer, const struct disagreement *disagreement)
{
    message_text_label(buffer, "Disputed");
    write_name(buffer, disagreement->overruled.station_name);
    buffer_printf(buffer, " read a burst as %s\n", disagreement->overruled.hex);
    message_text_label(buffer, "");
    write_name(buffer, disagreement->standing.station_name);
    buffer_printf(buffer, " read it as %s, %s\n", disagreement->standing.hex,
                  bits_are_surer(&disagreement->standing, &disagreement->overruled)
                      ? "which is surer, and stands"
                      : "which is as sure, came first, and stands");
}

void network_text_lateness(struct buffer *buffer, const struct moment *time)
{
    if (time->late_s > 0) {
        message_text_label(buffer, "Late");
        buffer_puts(buffer, "it reached the hub ");
        duration_format(buffer, time->late_s);
        buffer_puts(buffer, " after this time: the station was offline, or its clock is behind\n");
    }
}
