/* Plots as SVG, for documents that need no other file. Their style sheet includes PLOT_STYLE. */
#pragma once

#include "dsp/trace.h"
#include "util/buffer.h"

#define PLOT_STYLE                                                                                 \
    "svg text{font-size:10px;text-anchor:middle}"                                                  \
    "svg .y{text-anchor:end}path{fill:none;stroke-linejoin:round}"                                 \
    ".frame{stroke:#000;stroke-width:.7}.grid{stroke:#ddd;stroke-width:.5}"                        \
    ".trace{stroke:#1558b0;stroke-width:.8}.shade{fill:#1558b0;shape-rendering:crispEdges}"        \
    ".dots{stroke:#1558b0;stroke-width:4;stroke-linecap:round}"                                    \
    ".limit{stroke:#b3121b;stroke-width:1.2;stroke-dasharray:5 2}"

struct plot_axis {
    const char *label;
    double scale; /* from the series' unit to the label's */
    /* The axis shows at least this much, so that a flat trace looks flat. */
    double least_min;
    double least_max;
    double reach; /* how far past those it may grow; what lies beyond is drawn on the edge */
};

/* A point with NAN in it is left out, and breaks a line. */
struct plot_series {
    const char *style; /* its classes */
    enum { PLOT_LINE, PLOT_DOTS, PLOT_STEMS } mark;
    size_t count;
    const float *x;
    const float *y;
    const char *const *labels; /* one over each point; may be NULL, as may each */
};

static inline struct plot_series plot_line(const struct trace *trace, const char *style)
{
    return (struct plot_series){style, PLOT_LINE, trace->count, trace->x, trace->y, NULL};
}

/* Shades from 0 to 1, row by row from the bottom, which fill the least range of both axes. */
struct plot_surface {
    size_t columns;
    size_t rows;
    const float *values;
};

struct plot {
    const char *title;
    struct plot_axis x;
    struct plot_axis y;
    const struct plot_series *series;
    size_t series_count;
    struct plot_surface surface;
    bool is_square; /* both axes have one scale */
    int width;      /* 0 for the usual size */
    int height;
};

/* Appends the axes and what is on them, from the origin of an <svg>. */
void plot_draw(struct buffer *buffer, const struct plot *plot);

/* Appends a <figure>. */
void plot_html(struct buffer *buffer, const struct plot *plot);
