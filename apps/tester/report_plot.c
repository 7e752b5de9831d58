/* A trace as an inline SVG, for the printed report. The report's style sheet colours it. */
#include "apps/tester/report.h"

#include "util/xml.h"

#include <math.h>

/* The drawing, and the frame of the axes in it, in SVG units. */
enum { WIDTH = 360, HEIGHT = 210, LEFT = 44, RIGHT = 346, TOP = 8, BOTTOM = 176 };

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

static void fit(const struct plot *plot, struct span *x, struct span *y)
{
    *x = (struct span){
        .min = plot->x.least_min, .max = plot->x.least_max, .from = LEFT, .to = RIGHT};
    *y = (struct span){
        .min = plot->y.least_min, .max = plot->y.least_max, .from = BOTTOM, .to = TOP};
    take_in(x, &plot->x, plot->trace->x, plot->trace->count);
    take_in(y, &plot->y, plot->trace->y, plot->trace->count);
    if (plot->limit != NULL) {
        take_in(y, &plot->y, plot->limit->y, plot->limit->count);
    }
    widen(y, (y->max - y->min) * (1 + 2 * MARGIN));
    if (plot->is_scatter) {
        const double unit =
            fmax((x->max - x->min) / (RIGHT - LEFT), (y->max - y->min) / (BOTTOM - TOP));
        widen(x, unit * (RIGHT - LEFT));
        widen(y, unit * (BOTTOM - TOP));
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

static void draw_ticks(struct buffer *buffer, const struct span *span, bool is_x)
{
    const double step = tick_step(span, is_x ? TICK_ROOM : TICK_ROOM / 2);
    for (long i = lround(ceil(span->min / step)); (double)i * step <= span->max; i++) {
        const double value = (double)i * step;
        const double at = place(span, value);
        if (is_x) {
            buffer_printf(buffer, "<path class='grid' d='M%.1f %dV%d'/>", at, TOP, BOTTOM);
            buffer_printf(buffer, "<text x='%.1f' y='%d'>%g</text>", at, BOTTOM + 13, value);
        } else {
            buffer_printf(buffer, "<path class='grid' d='M%d %.1fH%d'/>", LEFT, at, RIGHT);
            buffer_printf(buffer, "<text class='y' x='%d' y='%.1f'>%g</text>", LEFT - 4, at + 3.5,
                          value);
        }
    }
}

static void draw_trace(struct buffer *buffer, const struct plot *plot, const struct trace *trace,
                       const struct span *x, const struct span *y)
{
    const bool is_limit = trace == plot->limit;
    const bool as_dots = plot->is_scatter && !is_limit;
    buffer_printf(buffer, "<path class='%s' d='", is_limit ? "limit" : as_dots ? "dots" : "trace");
    bool is_pen_down = false;
    for (size_t i = 0; i < trace->count; i++) {
        const bool is_point = !isnan(trace->x[i]) && !isnan(trace->y[i]);
        if (is_point) {
            buffer_printf(buffer, "%c%.1f %.1f%s", is_pen_down ? 'L' : 'M',
                          place(x, trace->x[i] * plot->x.scale),
                          place(y, trace->y[i] * plot->y.scale), as_dots ? "h0" : "");
        }
        is_pen_down = is_point && !as_dots;
    }
    buffer_puts(buffer, "'/>");
}

static void draw(struct buffer *buffer, const struct plot *plot)
{
    struct span x;
    struct span y;
    fit(plot, &x, &y);
    draw_ticks(buffer, &x, true);
    draw_ticks(buffer, &y, false);
    draw_trace(buffer, plot, plot->trace, &x, &y);
    if (plot->limit != NULL) {
        draw_trace(buffer, plot, plot->limit, &x, &y);
    }
    buffer_printf(buffer, "<g transform='translate(%d %d)'>", (LEFT + RIGHT) / 2, HEIGHT - 5);
    xml_element(buffer, "text", plot->x.label);
    buffer_printf(buffer, "</g><g transform='translate(11 %d) rotate(-90)'>", (TOP + BOTTOM) / 2);
    xml_element(buffer, "text", plot->y.label);
    buffer_puts(buffer, "</g>");
}

void plot_html(struct buffer *buffer, const struct plot *plot)
{
    buffer_puts(buffer, "<figure>");
    xml_element(buffer, "figcaption", plot->title);
    buffer_printf(buffer, "<svg role='img' viewBox='0 0 %d %d'>", WIDTH, HEIGHT);
    xml_element(buffer, "title", plot->title);
    if (plot->trace->count > 0) {
        draw(buffer, plot);
    } else {
        buffer_printf(buffer, "<text x='%d' y='%d'>The input could not show this.</text>",
                      (LEFT + RIGHT) / 2, (TOP + BOTTOM) / 2);
    }
    buffer_printf(buffer, "<path class='frame' d='M%d %dH%dV%dH%dZ'/></svg></figure>\n", LEFT, TOP,
                  RIGHT, BOTTOM, LEFT);
}
