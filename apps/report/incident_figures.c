/* An incident's map, and its levels against time. */
#include "apps/report/incidents.h"

#include "apps/formats/plot.h"
#include "decoder/view/message_text.h"

#include <stdlib.h>

enum {
    FIGURE_WIDTH = 640,
    MAP_HEIGHT = 400,
    LEVELS_HEIGHT = 220,
    CIRCLE_POINTS = 49,
    MOST_NAMED_STATIONS = 24,
    MOST_PLOTTED_STATIONS = 6
};

/* Of the map's extent, so that a name at its edge has room. */
#define MAP_MARGIN 0.15
#define LEAST_MAP_MARGIN_KM 0.5

/* Azimuthal equidistant, in km east and north: true in range and bearing from the middle, also over
 * a pole or the 180th meridian. */
struct chart {
    struct place middle;
    struct plot_axis east;
    struct plot_axis north;
};

static void chart_point(struct chart *chart, double distance_m, double bearing_deg, float *x,
                        float *y)
{
    const double angle = isnan(bearing_deg) ? 0 : bearing_deg * M_PI / 180;
    *x = (float)(distance_m / 1e3 * sin(angle));
    *y = (float)(distance_m / 1e3 * cos(angle));
    chart->east.least_min = fmin(chart->east.least_min, *x);
    chart->east.least_max = fmax(chart->east.least_max, *x);
    chart->north.least_min = fmin(chart->north.least_min, *y);
    chart->north.least_max = fmax(chart->north.least_max, *y);
}

static void chart_place(struct chart *chart, struct place place, float *x, float *y)
{
    const struct course course = course_between(chart->middle, place);
    chart_point(chart, course.distance_m, course.bearing_deg, x, y);
}

static void add_margin(struct plot_axis *axis)
{
    const double margin =
        fmax(MAP_MARGIN * (axis->least_max - axis->least_min), LEAST_MAP_MARGIN_KM);
    axis->least_min -= margin;
    axis->least_max += margin;
}

void incident_draw_map(const struct incident *incident, struct buffer *page)
{
    const struct message *message = &incident->beacon.message;
    const struct hearers *hearers = &incident->beacon.hearers;
    const struct heard_burst *bursts = BUFFER_ITEMS(&incident->bursts, struct heard_burst);
    const size_t count = BUFFER_COUNT(&incident->bursts, struct heard_burst);
    const bool is_placed = message_has_position(message);
    struct chart chart = {message_place(message),
                          {.label = "km east", .scale = 1},
                          {.label = "km north", .scale = 1}};
    for (size_t i = 0; i < hearers->count && isnan(chart.middle.latitude_deg); i++) {
        chart.middle = hearers->items[i].place;
    }
    float *track =
        isnan(chart.middle.latitude_deg) ? NULL : malloc((2 * count + 1) * sizeof *track);
    if (track == NULL) {
        return;
    }
    float stations[2][MAX_HEARERS];
    const char *names[MAX_HEARERS];
    for (size_t i = 0; i < hearers->count; i++) {
        chart_place(&chart, hearers->items[i].place, &stations[0][i], &stations[1][i]);
        names[i] = i < MOST_NAMED_STATIONS ? hearers->items[i].name : NULL;
    }
    for (size_t i = 0; i < count; i++) {
        chart_place(&chart, bursts[i].place, &track[i], &track[count + i]);
    }
    float circle[2][CIRCLE_POINTS];
    for (size_t i = 0; i < CIRCLE_POINTS; i++) {
        chart_point(&chart, is_placed ? message->position.uncertainty_m : NAN,
                    360.0 * (double)i / (CIRCLE_POINTS - 1), &circle[0][i], &circle[1][i]);
    }
    add_margin(&chart.east);
    add_margin(&chart.north);
    const float middle = is_placed ? 0 : NAN;
    const struct plot_series series[] = {
        {"station dots", PLOT_DOTS, hearers->count, stations[0], stations[1], names},
        {"beacon", PLOT_LINE, count, track, track + count, NULL},
        {"limit", PLOT_LINE, CIRCLE_POINTS, circle[0], circle[1], NULL},
        {"beacon dots", PLOT_DOTS, 1, &middle, &middle, (const char *const[]){"beacon"}},
    };
    struct buffer title = {0};
    buffer_puts(
        &title,
        is_placed
            ? "Map: the beacon's track and the stations that heard it, around its last position, "
            : "Map: the stations that heard the beacon, which sent no position, around ");
    position_text_degrees(&title, chart.middle);
    plot_html(page, &(struct plot){buffer_text(&title), chart.east, chart.north, series,
                                   sizeof series / sizeof *series, .is_square = true,
                                   .width = FIGURE_WIDTH, .height = MAP_HEIGHT});
    buffer_free(&title);
    free(track);
}

void incident_draw_levels(const struct incident *incident, struct buffer *page)
{
    static const char *const styles[MOST_PLOTTED_STATIONS] = {"trace", "c1", "c2",
                                                              "c3",    "c4", "c5"};
    const struct beacon *beacon = &incident->beacon;
    const struct heard_burst *bursts = BUFFER_ITEMS(&incident->bursts, struct heard_burst);
    const size_t count = BUFFER_COUNT(&incident->bursts, struct heard_burst);
    float *minutes = malloc((2 * count + 1) * sizeof *minutes);
    const char **labels = calloc(count + 1, sizeof *labels);
    struct plot plot = {.title = "The level at each of the first stations to hear it",
                        .x = {"minutes after the first burst", 1, 0, 1, INFINITY},
                        .y = {"dB-Hz", 1, INFINITY, -INFINITY, INFINITY},
                        .width = FIGURE_WIDTH,
                        .height = LEVELS_HEIGHT};
    struct plot_series series[MOST_PLOTTED_STATIONS];
    size_t used = 0;
    for (size_t i = 0; minutes != NULL && labels != NULL && i < beacon->hearers.count &&
                       plot.series_count < MOST_PLOTTED_STATIONS;
         i++) {
        const size_t first = used;
        for (size_t j = 0; j < count; j++) {
            if (bursts[j].station == beacon->hearers.items[i].station &&
                !isnan(bursts[j].cn0_dbhz)) {
                minutes[used] = (float)((bursts[j].clock_s - beacon->first_heard.clock_s) / 60);
                minutes[count + used++] = (float)bursts[j].cn0_dbhz;
                plot.y.least_min = fmin(plot.y.least_min, bursts[j].cn0_dbhz - 2);
                plot.y.least_max = fmax(plot.y.least_max, bursts[j].cn0_dbhz + 2);
            }
        }
        if (used > first + 1) {
            labels[(first + used) / 2] = beacon->hearers.items[i].name;
            series[plot.series_count] = (struct plot_series){
                styles[plot.series_count], PLOT_LINE,     used - first, minutes + first,
                minutes + count + first,   labels + first};
            plot.series_count++;
        }
    }
    plot.series = series;
    if (plot.series_count > 0) {
        plot_html(page, &plot);
    }
    free(minutes);
    free(labels);
}
