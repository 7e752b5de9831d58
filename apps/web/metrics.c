#include "apps/web/metrics.h"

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

/* A path can hold any bytes, and one that is not UTF-8 would fail the whole scrape. */
static void write_label_value(struct buffer *out, const char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        uint32_t code = 0;
        const size_t taken = utf8_decode(text, left, &code);
        if (code == '\n' || code == '"' || code == '\\') {
            buffer_printf(out, "\\%c", code == '\n' ? 'n' : (int)code);
        } else {
            char bytes[UTF8_MAX_BYTES];
            buffer_append(out, bytes, utf8_encode(code, bytes));
        }
        text += taken;
        left -= taken;
    }
}

static void write_labelled(struct family family, const char *label, const char *text, double value)
{
    buffer_printf(family.out, "rx406_%s{%s=\"", family.name, label);
    write_label_value(family.out, text);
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

static void write_beacons(struct buffer *out, struct store *store)
{
    size_t counts[CATEGORY_COUNT] = {0};
    double latest_s[CATEGORY_COUNT] = {0};
    struct stored_beacon stored;
    for (uint64_t cursor = 0; store_next_slot(store, &cursor, &stored);) {
        const enum category category = stored.beacon.message.category;
        const double heard_s = stored.beacon.last_heard.clock_s;
        latest_s[category] = counts[category]++ == 0 ? heard_s : fmax(latest_s[category], heard_s);
    }
    struct family family = begin_family(out, "beacons", "Beacons on the page.");
    for (enum category category = 0; category < CATEGORY_COUNT; category++) {
        write_labelled(family, "category", category_name(category), (double)counts[category]);
    }
    const double now_s = store_health(store).clock_s;
    family = begin_family(out, "last_burst_age_seconds", "Time since the latest burst.");
    for (enum category category = 0; category < CATEGORY_COUNT; category++) {
        if (counts[category] > 0 && isfinite(now_s)) {
            write_labelled(family, "category", category_name(category), now_s - latest_s[category]);
        }
    }
}

static void write_receiver(struct buffer *out, const struct status *status)
{
    write_single(out, "uptime_seconds", "Time since the start.", status->uptime_s);
    write_single(out, "clock_set", "1 if the system clock has been set.", !status->clock_unset);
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
                   effort_key(status->effort), 1);
    const struct family family =
        begin_family(out, "rejected_total", "Candidates that gave no frame.");
    for (enum rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        write_labelled(family, "reason", rejection_name(reason), (double)status->rejected[reason]);
    }
}

static void write_destinations(struct buffer *out, const struct status *status)
{
    const struct destination_status *const first = status->destinations;
    const struct destination_status *const end = first + status->destination_count;
    struct family family = begin_family(out, "destination_up", "1 unless failing or closed.");
    for (const struct destination_status *each = first; each < end; each++) {
        write_labelled(family, "destination", each->name, each->state == DESTINATION_OK);
    }
    family = begin_family(out, "destination_failing_seconds", "How long it has been failing.");
    for (const struct destination_status *each = first; each < end; each++) {
        write_labelled(family, "destination", each->name, fmax(each->failing_for_s, 0));
    }
    family = begin_family(out, "destination_waiting_records", "Records not yet delivered.");
    for (const struct destination_status *each = first; each < end; each++) {
        write_labelled(family, "destination", each->name, (double)each->waiting);
    }
    family = begin_family(out, "destination_dropped_records_total", "Records given up.");
    for (const struct destination_status *each = first; each < end; each++) {
        write_labelled(family, "destination", each->name, (double)each->dropped);
    }
}

void metrics_write(struct buffer *out, struct store *store)
{
    const struct health health = store_health(store);
    write_labelled(begin_family(out, "build_info", "The version."), "version", RX406_VERSION, 1);
    write_single(out, "receiving", "1 while the radio gives samples and is not deaf.",
                 health.has_status && health.status.receiving && !health.input_ended);
    write_single(out, "status_age_seconds", "Age of these figures.", health.status_age_s);
    write_beacons(out, store);
    if (health.has_status) {
        write_receiver(out, &health.status);
        write_destinations(out, &health.status);
    }
}
