/* The receiver's health in Prometheus's text format. */
#include "apps/web/views.h"

#include "util/utc.h"
#include "util/utf8.h"

#include <math.h>
#include <string.h>

/* The samples of one metric, which must stand together under its description. */
struct family {
    struct buffer *out;
    const char *name;
};

/* By Prometheus's convention, a counter and nothing else ends in _total. */
static struct family begin_family(struct buffer *out, const char *name, const char *help)
{
    const char *suffix = strrchr(name, '_');
    const bool is_counter = suffix != NULL && strcmp(suffix, "_total") == 0;
    buffer_printf(out, "# HELP rx406_%s %s\n# TYPE rx406_%s %s\n", name, help, name,
                  is_counter ? "counter" : "gauge");
    return (struct family){.out = out, .name = name};
}

static void write_labelled(struct family family, const char *label, const char *text, double value)
{
    buffer_printf(family.out, "rx406_%s{%s=\"", family.name, label);
    while (*text != '\0') {
        const uint32_t code =
            utf8_next(&text); /* one byte that is not UTF-8 would fail the whole scrape */
        if (code == '\n' || code == '"' || code == '\\') {
            buffer_printf(family.out, "\\%c", code == '\n' ? 'n' : (char)code);
        } else {
            buffer_put_utf8(family.out, code);
        }
    }
    buffer_printf(family.out, "\"} %.15g\n", value);
}

/* A value that is not known is left out. */
static void write_single(struct buffer *out, const char *name, const char *help, double value)
{
    if (isfinite(value)) {
        begin_family(out, name, help);
        buffer_printf(out, "rx406_%s %.15g\n", name, value);
    }
}

static void write_beacons(struct buffer *out, struct tracker *tracker)
{
    size_t counts[CATEGORY_COUNT] = {0};
    double ages_s[CATEGORY_COUNT] = {0};
    const struct health health = tracker_health(tracker, monotonic_now());
    struct track track;
    for (uint64_t cursor = 0; shelf_next_place(tracker_tracks(tracker), &cursor, &track);) {
        const enum category category = track.beacon.message.category;
        const double age_s = health_silence(&health, &track).age_s;
        ages_s[category] = counts[category]++ == 0 ? age_s : fmin(ages_s[category], age_s);
    }
    struct family family = begin_family(out, "beacons", "Beacons on the page.");
    for (enum category category = 0; category < CATEGORY_COUNT; category++) {
        write_labelled(family, "category", category_names[category], (double)counts[category]);
    }
    family = begin_family(out, "last_burst_age_seconds", "Time since the latest burst.");
    for (enum category category = 0; category < CATEGORY_COUNT; category++) {
        if (counts[category] > 0 && isfinite(ages_s[category])) {
            write_labelled(family, "category", category_names[category], ages_s[category]);
        }
    }
}

static void write_receiver(struct buffer *out, const struct status *status)
{
    write_single(out, "noise_floor_dbfs_per_hertz", "Noise density in the band.",
                 status->noise_floor_dbfs_hz);
    write_single(out, "deaf", "1 while the samples can hold no beacon.",
                 status->deafness != DEAFNESS_NONE);
    write_single(out, "gain_decibels", "The radio's gain.", status->gain.db);
    if (status->gain.verdict != GAIN_UNJUDGED) {
        write_labelled(begin_family(out, "gain_info", "Whether that gain suits."), "verdict",
                       gain_verdict_keys[status->gain.verdict], 1);
    }
    write_single(out, "cpu_load_ratio", "CPU time over elapsed time.", status->cpu_load);
    write_single(out, "samples_total", "Samples received.", (double)status->samples);
    write_single(out, "clipped_samples_total", "Samples at full scale.",
                 (double)status->clipped_samples);
    write_single(out, "lost_samples_total", "Samples lost.", (double)status->lost_samples);
    write_single(out, "reconnections_total", "Times that the radio came back.",
                 (double)status->reconnections);
    write_single(out, "frames_total", "Frames reported.", (double)status->frames);
    write_single(out, "mended_frames_total", "Frames read across lost samples or a jump of gain.",
                 (double)status->mended_frames);
    write_single(out, "poor_fit_frames_total", "Frames whose bits did not quite match the samples.",
                 (double)status->poor_fit_frames);
    write_labelled(begin_family(out, "effort_info", "The effort in use."), "effort",
                   effort_keys[status->effort], 1);
    const struct family family =
        begin_family(out, "rejected_total", "Candidates that gave no frame.");
    for (enum rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        write_labelled(family, "reason", rejection_names[reason], (double)status->rejected[reason]);
    }
}

static void write_stations(struct buffer *out, struct shelf *peers)
{
    static const char *const families[][2] = {
        {"station_up", "1 unless the station is offline, silent or deaf."},
        {"station_in_trouble", "1 for that, a wrong clock, or bad records."},
        {"station_clock_ahead_seconds", "By which its times are corrected."},
        {"station_noise_floor_dbfs_per_hertz", "Noise density in its band."},
        {"station_receptions_total", "Receptions taken from it."},
        {"station_refused_records_total", "Its records that were unsound."},
        {"station_limited_records_total", "Its records that came too fast."},
    };
    for (size_t kind = 0; kind < sizeof families / sizeof *families; kind++) {
        const struct family family = begin_family(out, families[kind][0], families[kind][1]);
        struct peer peer;
        for (uint64_t cursor = 0; shelf_next_place(peers, &cursor, &peer);) {
            const double values[] = {peer_is_listening(&peer), peer_trouble(&peer) != TROUBLE_COUNT,
                                     peer.clock_ahead_s,       peer.noise_floor_dbfs_hz,
                                     (double)peer.receptions,  (double)peer.refused,
                                     (double)peer.limited};
            if (!peer.is_retired && !isnan(values[kind])) {
                write_labelled(family, "station", peer.name, values[kind]);
            }
        }
    }
}

static bool is_among(const struct buffer *label, const struct buffer *labels, size_t count)
{
    for (const struct buffer *other = labels; other < labels + count; other++) {
        if (other != label && strcmp(buffer_text(other), buffer_text(label)) == 0) {
            return true;
        }
    }
    return false;
}

/* Prometheus refuses a series that comes twice. Names can be equal from the start, once they are
 * cut to length, or once their bad bytes are replaced, so it is the labels that are compared. A
 * label that is taken gets the first number that makes it no other's. False when out of memory. */
static bool label_destinations(const struct status *status, struct buffer labels[MAX_DESTINATIONS])
{
    const size_t count = status->destination_count;
    for (size_t i = 0; i < count; i++) {
        for (const char *name = status->destinations[i].name; *name != '\0';) {
            buffer_put_utf8(&labels[i], utf8_next(&name));
        }
    }
    for (size_t i = 0; i < count; i++) {
        struct buffer *label = &labels[i];
        const size_t length = label->length;
        bool is_taken = is_among(label, labels, i);
        for (unsigned number = 2; is_taken && !label->failed; number++) {
            buffer_truncate(label, length);
            buffer_printf(label, " (%u)", number);
            is_taken = is_among(label, labels, count);
        }
        if (label->failed) {
            return false;
        }
    }
    return true;
}

static void write_destinations(struct buffer *out, const struct status *status)
{
    const struct destination_status *const each = status->destinations;
    struct buffer labels[MAX_DESTINATIONS] = {0};
    const size_t count = label_destinations(status, labels) ? status->destination_count : 0;
    static const char *const families[][2] = {
        {"destination_up", "1 unless failing or closed."},
        {"destination_failing_seconds", "How long it has been failing."},
        {"destination_waiting_records", "Records not yet delivered."},
        {"destination_dropped_records_total", "Records given up."},
    };
    for (size_t kind = 0; kind < sizeof families / sizeof *families; kind++) {
        const struct family family = begin_family(out, families[kind][0], families[kind][1]);
        for (size_t i = 0; i < count; i++) {
            const double values[] = {each[i].state == DESTINATION_OK,
                                     fmax(each[i].failing_for_s, 0), (double)each[i].waiting,
                                     (double)each[i].dropped};
            write_labelled(family, "destination", buffer_text(&labels[i]), values[kind]);
        }
    }
    for (size_t i = 0; i < MAX_DESTINATIONS; i++) {
        buffer_free(&labels[i]);
    }
}

void view_metrics(struct buffer *out, const struct site *site)
{
    struct tracker *tracker = site->subject.tracker;
    const struct health health = tracker_health(tracker, monotonic_now());
    write_labelled(begin_family(out, "build_info", "The version."), "version", RX406_VERSION, 1);
    write_single(out, "receiving", "1 while the radio gives samples and is not deaf.",
                 health.has_status && health.status.receiving && !health.status.input_ended);
    write_single(out, "status_age_seconds", "Age of these figures.", health.status_age_s);
    write_beacons(out, tracker);
    if (health.has_status) {
        write_single(out, "uptime_seconds", "Time since the start.", health.status.uptime_s);
        write_single(out, "clock_set", "1 if the system clock has been set.",
                     !health.status.clock_unset);
        if (site->subject.is_hub) {
            write_single(out, "frames_total", "Receptions taken from the stations.",
                         (double)health.status.frames);
            write_stations(out, tracker_peers(tracker));
        } else {
            write_receiver(out, &health.status);
        }
        write_destinations(out, &health.status);
    }
}
