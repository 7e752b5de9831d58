/* A sweep's results for people and for programs. */
#pragma once

#include "apps/bench/sweep.h"

/* Text and JSON have a line for each level, and a summary after the last. */
void sweep_text_heading(struct buffer *buffer, const struct sweep *sweep,
                        const struct curve *curve);
void sweep_text_point(struct buffer *buffer, const struct curve_point *point);
void sweep_text_summary(struct buffer *buffer, const struct curve *curve);

void sweep_json_point(struct buffer *buffer, const struct sweep *sweep, const struct curve *curve,
                      const struct curve_point *point);
void sweep_json_summary(struct buffer *buffer, const struct sweep *sweep,
                        const struct curve *curve);

#define SWEEP_CSV_HEADER                                                                           \
    "cn0_dbhz,sent,whole,partial,missed,wrong,doubled,whole_percent,whole_low_percent,"            \
    "whole_high_percent,wrong_high_percent,runs_failed,runs_crashed,runs_hung,limit_dbhz,"         \
    "generation,label\r\n"
void sweep_csv_point(struct buffer *buffer, const struct sweep *sweep, const struct curve *curve,
                     const struct curve_point *point);

enum { PLOT_MAX_CURVES = 8 };

struct curves {
    size_t count;
    struct curve list[PLOT_MAX_CURVES];
};

/* Adds those in a log of earlier sweeps' JSON. */
bool curves_read(struct curves *curves, const char *path, struct error *error);

/* A whole SVG document. */
void curves_plot(struct buffer *buffer, const struct curves *curves);
