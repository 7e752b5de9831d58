#include "apps/report/month.h"

#include "apps/formats/plot.h"
#include "apps/tracker/peer.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { MOST_DAYS = 31, PLOT_WIDTH = 640, PLOT_HEIGHT = 170 };
#define DAY_S 86400.0

/* A status comes at each change of the radio. But after a gap this long, records are missing, and
 * nothing is known of the radio meanwhile. */
#define LONGEST_STATUS_GAP_S 3700.0

struct mean {
    double sum;
    double count;
};

struct day {
    double running_s;
    double receiving_s;
    struct mean noise_dbfs_hz;
    struct mean gain_db;
    uint64_t bursts[CATEGORY_COUNT];
};

struct station_month {
    char name[PEER_NAME_SIZE];
    struct day days[MOST_DAYS];
    uint64_t generations[2];
    uint64_t faults;
    uint64_t restarts;
    double status_s; /* of the latest; NAN before the first */
    bool was_receiving;
};

static void add_to_mean(struct mean *mean, double value)
{
    mean->sum += isnan(value) ? 0 : value;
    mean->count += !isnan(value);
}

static double mean_of(struct mean mean)
{
    return mean.count > 0 ? mean.sum / mean.count : NAN;
}

static size_t day_count(const struct month *month)
{
    return (size_t)((month->until_s - month->from_s) / DAY_S);
}

/* NULL when out of memory. */
static struct station_month *station_of(struct month *month, const char *name)
{
    size_t i = 0;
    while (i < BUFFER_COUNT(&month->stations, struct station_month) &&
           strcmp(BUFFER_ITEMS(&month->stations, struct station_month)[i].name, name) != 0) {
        i++;
    }
    if (i == BUFFER_COUNT(&month->stations, struct station_month)) {
        struct station_month station = {.status_s = NAN};
        snprintf(station.name, sizeof station.name, "%s", name);
        BUFFER_ADD(&month->stations, &station);
    }
    return month->stations.failed ? NULL : BUFFER_ITEMS(&month->stations, struct station_month) + i;
}

/* A status vouches for the time since the one before, or since the program's start if that is
 * later. */
static void take_status(const struct month *month, struct station_month *station,
                        const struct record *record)
{
    const double until_s = record->time.utc_s;
    const double started_s = until_s - fmax(record->status->uptime_s, 0);
    const bool is_same_run = started_s <= station->status_s + 1;
    const double from_s = fmax(is_same_run ? station->status_s : started_s, month->from_s);
    const bool was_receiving = until_s - from_s <= LONGEST_STATUS_GAP_S &&
                               (is_same_run ? station->was_receiving : record->status->receiving);
    for (size_t i = 0; i < day_count(month); i++) {
        const double day_s = month->from_s + (double)i * DAY_S;
        const double share_s = fmax(fmin(until_s, day_s + DAY_S) - fmax(from_s, day_s), 0);
        station->days[i].running_s += share_s;
        station->days[i].receiving_s += was_receiving ? share_s : 0;
    }
    station->restarts += !is_same_run && !isnan(station->status_s);
    station->status_s = until_s;
    station->was_receiving = record->status->receiving;
}

void month_take(void *context, const struct record *record)
{
    struct month *month = context;
    const double utc_s = record->time.utc_s;
    if (!(utc_s >= month->from_s && utc_s < month->until_s) || record->type == RECORD_DELIVERY ||
        record->type == RECORD_BEARING ||
        (month->station_name != NULL && strcmp(month->station_name, record->station_name) != 0)) {
        return;
    }
    struct station_month *station = station_of(month, record->station_name);
    if (station == NULL) {
        return;
    }
    struct day *day = &station->days[(size_t)((utc_s - month->from_s) / DAY_S)];
    if (record->type == RECORD_STATUS) {
        take_status(month, station, record);
        add_to_mean(&day->noise_dbfs_hz,
                    record->status->receiving ? record->status->noise_floor_dbfs_hz : NAN);
        add_to_mean(&day->gain_db, record->status->receiving ? record->status->gain.db : NAN);
    } else if (record->type == RECORD_FRAME && !record->is_test_alert) {
        day->bursts[record->message->category]++;
        station->generations[record->frame->generation == GENERATION_SGB]++;
    } else if (record->type == RECORD_FAULT) {
        station->faults += !record->fault->is_back;
    }
}

void month_free(struct month *month)
{
    buffer_free(&month->stations);
}

static void write_figures(const struct day *day, double length_s, struct document *document)
{
    document_number_cell(document, 100 * day->running_s / length_s, 1);
    document_number_cell(document, 100 * day->receiving_s / length_s, 1);
    document_number_cell(document, mean_of(day->noise_dbfs_hz), 1);
    document_number_cell(document, mean_of(day->gain_db), 1);
    for (enum category category = 0; category < CATEGORY_COUNT; category++) {
        document_cell(document, "%" PRIu64, day->bursts[category]);
    }
}

static struct day total_of(const struct station_month *station)
{
    struct day total = {0};
    for (const struct day *day = station->days; day < station->days + MOST_DAYS; day++) {
        total.running_s += day->running_s;
        total.receiving_s += day->receiving_s;
        total.noise_dbfs_hz = (struct mean){total.noise_dbfs_hz.sum + day->noise_dbfs_hz.sum,
                                            total.noise_dbfs_hz.count + day->noise_dbfs_hz.count};
        total.gain_db = (struct mean){total.gain_db.sum + day->gain_db.sum,
                                      total.gain_db.count + day->gain_db.count};
        for (enum category category = 0; category < CATEGORY_COUNT; category++) {
            total.bursts[category] += day->bursts[category];
        }
    }
    return total;
}

static void draw_days(const struct month *month, const struct station_month *station,
                      struct buffer *page)
{
    float days[MOST_DAYS];
    float receiving[MOST_DAYS];
    float noise[MOST_DAYS];
    const size_t count = day_count(month);
    for (size_t i = 0; i < count; i++) {
        days[i] = (float)(i + 1);
        receiving[i] = (float)(100 * station->days[i].receiving_s / DAY_S);
        noise[i] = (float)mean_of(station->days[i].noise_dbfs_hz);
    }
    const double usual = mean_of(total_of(station).noise_dbfs_hz);
    struct plot plot = {"Time spent receiving",
                        {"day", 1, 0, (double)count + 1, 0},
                        {"%", 1, 0, 100, 0},
                        &(struct plot_series){"dots", PLOT_STEMS, count, days, receiving, NULL},
                        1,
                        .width = PLOT_WIDTH,
                        .height = PLOT_HEIGHT};
    plot_html(page, &plot);
    if (!isnan(usual)) {
        plot.title = "Noise floor";
        plot.y = (struct plot_axis){"dBFS/Hz", 1, usual - 3, usual + 3, INFINITY};
        plot.series = &(struct plot_series){"dots", PLOT_DOTS, count, days, noise, NULL};
        plot_html(page, &plot);
    }
}

static void write_station(const struct month *month, const struct station_month *station,
                          struct document *document)
{
    const struct day total = total_of(station);
    const double length_s = month->until_s - month->from_s;
    document_heading(document, HEADING_OF_PART, station->name);
    if (isnan(station->status_s)) {
        document_paragraph(document,
                           "The logs have no status record of it, so its uptime is not known.");
    } else {
        document_paragraph(document,
                           "Its logs show it receiving for %.1f h, which is %.1f %% of the month. "
                           "Restarts: %" PRIu64 ". Faults: %" PRIu64 ".",
                           total.receiving_s / 3600, 100 * total.receiving_s / length_s,
                           station->restarts, station->faults);
        draw_days(month, station, &document->page);
    }
    document_paragraph(document, "Bursts: %" PRIu64 " FGB and %" PRIu64 " SGB.",
                       station->generations[0], station->generations[1]);
    struct buffer headings = {0};
    buffer_puts(&headings, "day|running %|receiving %|noise dBFS/Hz|gain dB");
    for (enum category category = 0; category < CATEGORY_COUNT; category++) {
        buffer_printf(&headings, "|%s", category_names[category]);
    }
    document_begin_table(document, buffer_text(&headings));
    buffer_free(&headings);
    const double known = isnan(station->status_s) ? NAN : 1;
    for (size_t i = 0; i < day_count(month); i++) {
        document_cell(document, "%.10s", time_text(month->from_s + (double)i * DAY_S).text);
        write_figures(&station->days[i], known * DAY_S, document);
    }
    document_cell(document, "month");
    write_figures(&total, known * length_s, document);
    document_end_table(document);
}

bool month_report(const struct month *month, struct document *document)
{
    char title[64];
    snprintf(title, sizeof title, "Stations in %.7s, by rx406. Days are in UTC.",
             time_text(month->from_s).text);
    document_begin(document, title);
    for (size_t i = 0; i < BUFFER_COUNT(&month->stations, struct station_month); i++) {
        write_station(month, BUFFER_ITEMS(&month->stations, struct station_month) + i, document);
    }
    document_end(document);
    document->text.failed |= month->stations.failed;
    return month->stations.length > 0;
}
