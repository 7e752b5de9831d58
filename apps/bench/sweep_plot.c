/* Curves as one SVG document: yield above, wrong frames below, and a legend. */
#include "apps/bench/sweep_report.h"

#include "apps/formats/plot.h"
#include "util/xml.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 560, YIELD_HEIGHT = 270, WRONG_HEIGHT = 120, ROW = 14, LEGEND_LEFT = 44 };
enum { LABEL_BYTES = 56, SHOWN_SCALE_PERCENT = 150 };

/* The first seven are Okabe and Ito's, which colour-blind readers can tell apart. */
static const char *const colours[PLOT_MAX_CURVES] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#56b4e9", "#000000", "#888888"};

enum part { PART_LINE, PART_DOTS, PART_BARS, PART_LIMIT, PARTS };

/* A bar is its two ends and a break. */
struct drawn_curve {
    char styles[PARTS][sizeof "mark c0"];
    float levels[CURVE_MAX_POINTS];
    float yields[CURVE_MAX_POINTS];
    float wrongs[CURVE_MAX_POINTS];
    float bar_levels[3 * CURVE_MAX_POINTS];
    float bar_yields[3 * CURVE_MAX_POINTS];
    float limit_dbhz;
};

struct drawing {
    struct drawn_curve curves[PLOT_MAX_CURVES];
    struct plot_series yields[PARTS * PLOT_MAX_CURVES];
    struct plot_series wrongs[2 * PLOT_MAX_CURVES];
    struct plot_axis levels;
};

static void add_curve(struct drawing *drawing, const struct curve *curve, size_t index)
{
    static const char *const classes[PARTS] = {"line", "dots", "bars", "mark"};
    static const float limit_percent = 90;
    struct drawn_curve *drawn = &drawing->curves[index];
    for (enum part part = 0; part < PARTS; part++) {
        snprintf(drawn->styles[part], sizeof drawn->styles[part], "%s c%c", classes[part],
                 (char)('0' + index));
    }
    for (size_t i = 0; i < curve->count; i++) {
        const struct tally *tally = &curve->points[i].tally;
        const struct interval share = share_interval(tally->whole, tally->sent);
        drawn->levels[i] = (float)curve->points[i].cn0_dbhz;
        drawn->yields[i] = (float)share.value;
        drawn->wrongs[i] = 100 * (float)tally->wrong / (float)tally->sent;
        const float ends[] = {(float)share.low, (float)share.high, NAN};
        for (size_t j = 0; j < 3; j++) {
            drawn->bar_levels[3 * i + j] = drawn->levels[i];
            drawn->bar_yields[3 * i + j] = ends[j];
        }
    }
    drawn->limit_dbhz = (float)curve->limit_dbhz;
    struct plot_axis *axis = &drawing->levels;
    axis->least_min = fmin(axis->least_min, fminf(drawn->levels[0], drawn->limit_dbhz) - 0.5);
    axis->least_max =
        fmax(axis->least_max, fmaxf(drawn->levels[curve->count - 1], drawn->limit_dbhz) + 0.5);

    struct plot_series *series = &drawing->yields[PARTS * index];
    for (enum part part = PART_LINE; part <= PART_DOTS; part++) {
        series[part] =
            (struct plot_series){drawn->styles[part], part == PART_LINE ? PLOT_LINE : PLOT_DOTS,
                                 curve->count,        drawn->levels,
                                 drawn->yields,       NULL};
        drawing->wrongs[2 * index + part] = series[part];
        drawing->wrongs[2 * index + part].y = drawn->wrongs;
    }
    series[PART_BARS] =
        (struct plot_series){drawn->styles[PART_BARS], PLOT_LINE,         3 * curve->count,
                             drawn->bar_levels,        drawn->bar_yields, NULL};
    series[PART_LIMIT] = (struct plot_series){drawn->styles[PART_LIMIT], PLOT_DOTS,      1,
                                              &drawn->limit_dbhz,        &limit_percent, NULL};
}

static void write_legend_row(struct buffer *buffer, size_t row, const char *mark, const char *text)
{
    buffer_printf(buffer, "<g class='key' transform='translate(%d %zu)'><path class='%s' d='M%s'/>",
                  LEGEND_LEFT + 22, YIELD_HEIGHT + WRONG_HEIGHT + (row + 1) * ROW, mark,
                  *mark == 'm' ? "-13 -3h0" : "-22 -3h18");
    xml_element(buffer, "text", text);
    buffer_puts(buffer, "</g>\n");
}

static void write_legend(struct buffer *buffer, const struct curves *curves,
                         const struct drawing *drawing)
{
    for (size_t i = 0; i < curves->count; i++) {
        const struct curve *curve = &curves->list[i];
        struct buffer text = {0};
        buffer_printf(&text, "%.*s%s", LABEL_BYTES, curve->label,
                      strlen(curve->label) > LABEL_BYTES ? "..." : "");
        buffer_print_known(&text, ": 90 %% at %.1f dB-Hz", curve_crossing(curve, 90).value);
        buffer_print_known(&text, " (limit %.1f)", curve->limit_dbhz);
        write_legend_row(buffer, i, drawing->curves[i].styles[PART_LINE], buffer_text(&text));
        buffer_free(&text);
    }
    write_legend_row(buffer, curves->count, "mark c7",
                     "the limit for 90 % in white noise. Bars are 95 % intervals.");
}

void curves_plot(struct buffer *buffer, const struct curves *curves)
{
    struct drawing *drawing = calloc(1, sizeof *drawing);
    if (drawing == NULL) {
        buffer->failed = true;
        return;
    }
    drawing->levels = (struct plot_axis){"C/N0, dB-Hz", 1, INFINITY, -INFINITY, 0};
    const size_t height = YIELD_HEIGHT + WRONG_HEIGHT + (curves->count + 2) * ROW;
    buffer_printf(buffer,
                  "<svg xmlns='http://www.w3.org/2000/svg' role='img' viewBox='0 0 %d %zu' "
                  "width='%d' height='%zu' font-family='sans-serif'>\n"
                  "<title>Bursts recovered whole, and wrong frames, against C/N0</title>\n<style>",
                  WIDTH, height, WIDTH * SHOWN_SCALE_PERCENT / 100,
                  height * SHOWN_SCALE_PERCENT / 100);
    buffer_puts(buffer, PLOT_STYLE
                ".line{stroke-width:1.2}.bars{stroke-width:.7}svg .key text{text-anchor:start}"
                ".mark{stroke-width:9;stroke-linecap:square;stroke-opacity:.45}");
    for (size_t i = 0; i < PLOT_MAX_CURVES; i++) {
        buffer_printf(buffer, ".c%zu{stroke:%s}", i, colours[i]);
    }
    buffer_puts(buffer, "</style>\n<rect width='100%' height='100%' fill='#fff'/>\n");
    for (size_t i = 0; i < curves->count; i++) {
        add_curve(drawing, &curves->list[i], i);
    }
    plot_draw(buffer, &(struct plot){.x = drawing->levels,
                                     .y = {"whole, %", 1, 0, 100, 0},
                                     .series = drawing->yields,
                                     .series_count = PARTS * curves->count,
                                     .width = WIDTH,
                                     .height = YIELD_HEIGHT});
    buffer_printf(buffer, "\n<g transform='translate(0 %d)'>", YIELD_HEIGHT);
    plot_draw(buffer, &(struct plot){.x = drawing->levels,
                                     .y = {"wrong in 100", 1, 0, 1, 1e6},
                                     .series = drawing->wrongs,
                                     .series_count = 2 * curves->count,
                                     .width = WIDTH,
                                     .height = WRONG_HEIGHT});
    buffer_puts(buffer, "</g>\n");
    write_legend(buffer, curves, drawing);
    buffer_puts(buffer, "</svg>\n");
    free(drawing);
}
