#include "apps/formats/plot.h"

#include "util/xml.h"

#include <math.h>

/* The usual drawing, and the margins around its axes, in SVG units. */
enum { WIDTH = 360, HEIGHT = 210, LEFT = 44, RIGHT = 14, TOP = 8, BOTTOM = 34 };

enum { SHADES = 12, LABEL_RISE = 7 };

/* With less room than this for each, the numbers along an axis crowd. */
#define TICK_ROOM 34.0

/* Free space at each end of an axis, as a fraction of its length. */
#define MARGIN 0.04

struct span {
    double min;
    double max;
    double from; /* where those are drawn */
    double to;
};

static void take_in(struct span *span, const struct plot_axis *axis, const float *values,
                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i])) {
            const double value = values[i] * axis->scale;
            span->min = fmax(fmin(span->min, value), axis->least_min - axis->reach);
            span->max = fmin(fmax(span->max, value), axis->least_max + axis->reach);
        }
    }
}

static void widen(struct span *span, double length)
{
    const double more = (length - (span->max - span->min)) / 2;
    span->min -= more;
    span->max += more;
}

static int width_of(const struct plot *plot)
{
    return plot->width > 0 ? plot->width : WIDTH;
}

static int height_of(const struct plot *plot)
{
    return plot->height > 0 ? plot->height : HEIGHT;
}

static void fit(const struct plot *plot, struct span *x, struct span *y)
{
    *x = (struct span){plot->x.least_min, plot->x.least_max, LEFT, width_of(plot) - RIGHT};
    *y = (struct span){plot->y.least_min, plot->y.least_max, height_of(plot) - BOTTOM, TOP};
    for (size_t i = 0; i < plot->series_count; i++) {
        take_in(x, &plot->x, plot->series[i].x, plot->series[i].count);
        take_in(y, &plot->y, plot->series[i].y, plot->series[i].count);
    }
    if (plot->surface.values == NULL) {
        widen(y, (y->max - y->min) * (1 + 2 * MARGIN));
    }
    if (plot->is_square) {
        const double unit =
            fmax((x->max - x->min) / (x->to - x->from), (y->max - y->min) / (y->from - y->to));
        widen(x, unit * (x->to - x->from));
        widen(y, unit * (y->from - y->to));
    }
}

static double place(const struct span *span, double value)
{
    const double fraction = (value - span->min) / (span->max - span->min);
    return span->from + fmin(fmax(fraction, 0), 1) * (span->to - span->from);
}

/* 1, 2 or 5 times a power of ten. */
static double tick_step(const struct span *span, double room)
{
    const double least = (span->max - span->min) * room / fabs(span->to - span->from);
    const double decade = pow(10, floor(log10(least)));
    return decade * (least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
}

static void draw_ticks(struct buffer *buffer, const struct span *x, const struct span *y, bool is_x)
{
    const struct span *span = is_x ? x : y;
    const double step = tick_step(span, is_x ? TICK_ROOM : TICK_ROOM / 2);
    for (long i = lround(ceil(span->min / step)); (double)i * step <= span->max; i++) {
        const double value = (double)i * step;
        const double at = place(span, value);
        if (is_x) {
            buffer_printf(buffer, "<path class='grid' d='M%.1f %gV%g'/>", at, y->to, y->from);
            buffer_printf(buffer, "<text x='%.1f' y='%g'>%g</text>", at, y->from + 13, value);
        } else {
            buffer_printf(buffer, "<path class='grid' d='M%g %.1fH%g'/>", x->from, at, x->to);
            buffer_printf(buffer, "<text class='y' x='%g' y='%.1f'>%g</text>", x->from - 4,
                          at + 3.5, value);
        }
    }
}

static void draw_series(struct buffer *buffer, const struct plot *plot,
                        const struct plot_series *series, const struct span *x,
                        const struct span *y)
{
    buffer_printf(buffer, "<path class='%s' d='", series->style);
    bool is_pen_down = false;
    for (size_t i = 0; i < series->count; i++) {
        const bool is_point = !isnan(series->x[i]) && !isnan(series->y[i]);
        if (is_point) {
            buffer_printf(buffer, "%c%.1f %.1f", is_pen_down ? 'L' : 'M',
                          place(x, series->x[i] * plot->x.scale),
                          place(y, series->y[i] * plot->y.scale));
            buffer_puts(buffer, series->mark == PLOT_DOTS ? "h0" : "");
            buffer_print_known(buffer, "V%.1f", series->mark == PLOT_STEMS ? place(y, 0) : NAN);
        }
        is_pen_down = is_point && series->mark == PLOT_LINE;
    }
    buffer_puts(buffer, "'/>");
    for (size_t i = 0; series->labels != NULL && i < series->count; i++) {
        if (series->labels[i] != NULL && !isnan(series->x[i] + series->y[i])) {
            buffer_printf(buffer, "<g transform='translate(%.1f %.1f)'>",
                          place(x, series->x[i] * plot->x.scale),
                          place(y, series->y[i] * plot->y.scale) - LABEL_RISE);
            xml_element(buffer, "text", series->labels[i]);
            buffer_puts(buffer, "</g>");
        }
    }
}

static void draw_surface(struct buffer *buffer, const struct plot_surface *surface,
                         const struct span *x, const struct span *y)
{
    buffer_printf(buffer, "<g transform='translate(%g %g) scale(%.4f %.4f)'>", x->from, y->from,
                  (x->to - x->from) / (double)surface->columns,
                  (y->to - y->from) / (double)surface->rows);
    for (long shade = 1; shade <= SHADES; shade++) {
        buffer_printf(buffer, "<path class='shade' fill-opacity='%.2f' d='",
                      (double)shade / SHADES);
        for (size_t i = 0; i < surface->columns * surface->rows; i++) {
            if (lroundf(surface->values[i] * SHADES) == shade) {
                buffer_printf(buffer, "M%zu %zuh1v1h-1z", i % surface->columns,
                              i / surface->columns);
            }
        }
        buffer_puts(buffer, "'/>");
    }
    buffer_puts(buffer, "</g>");
}

static void draw_contents(struct buffer *buffer, const struct plot *plot, const struct span *x,
                          const struct span *y)
{
    draw_ticks(buffer, x, y, true);
    draw_ticks(buffer, x, y, false);
    if (plot->surface.values != NULL) {
        draw_surface(buffer, &plot->surface, x, y);
    }
    for (size_t i = 0; i < plot->series_count; i++) {
        draw_series(buffer, plot, &plot->series[i], x, y);
    }
    buffer_printf(buffer, "<g transform='translate(%g %d)'>", (x->from + x->to) / 2,
                  height_of(plot) - 5);
    xml_element(buffer, "text", plot->x.label);
    buffer_printf(buffer, "</g><g transform='translate(11 %g) rotate(-90)'>",
                  (y->from + y->to) / 2);
    xml_element(buffer, "text", plot->y.label);
    buffer_puts(buffer, "</g>");
}

void plot_draw(struct buffer *buffer, const struct plot *plot)
{
    struct span x;
    struct span y;
    fit(plot, &x, &y);
    if (plot->surface.values != NULL || (plot->series_count > 0 && plot->series[0].count > 0)) {
        draw_contents(buffer, plot, &x, &y);
    } else {
        buffer_printf(buffer, "<text x='%g' y='%g'>The input could not show this.</text>",
                      (x.from + x.to) / 2, (y.from + y.to) / 2);
    }
    buffer_printf(buffer, "<path class='frame' d='M%g %gH%gV%gH%gZ'/>", x.from, y.to, x.to, y.from,
                  x.from);
}

void plot_html(struct buffer *buffer, const struct plot *plot)
{
    buffer_puts(buffer, "<figure>");
    xml_element(buffer, "figcaption", plot->title);
    buffer_printf(buffer, "<svg role='img' viewBox='0 0 %d %d'>", width_of(plot), height_of(plot));
    xml_element(buffer, "title", plot->title);
    plot_draw(buffer, plot);
    buffer_puts(buffer, "</svg></figure>\n");
}
