#include "apps/tester/judge.h"
#include "apps/tester/limits.h"
#include "dsp/line.h"

/* T.001 2.3.1. */
enum { STABILITY_BURSTS = 18 };
#define WARM_UP_S 900.0

/* A straight line through the frequencies, as fractions of their mean. */
struct drift {
    double slope_per_min;
    double slope_gain; /* the most that the slope moves, for each unit of error in the points */
    double residual;
    double point_uncertainty;
};

static struct drift fit_drift(const struct beat beats[STABILITY_BURSTS])
{
    struct line line = {0};
    for (size_t i = 0; i < STABILITY_BURSTS; i++) {
        line_add(&line, beats[i].offset_s / 60, beats[i].frequency.value, 1);
    }
    /* The residual is a plain RMS, with no points set aside for the line. */
    struct drift drift = {.slope_per_min = line_slope(&line) / line.mean_y,
                          .residual = line_scatter(&line) * sqrt(1 - 2 / line.count) / line.mean_y};
    for (size_t i = 0; i < STABILITY_BURSTS; i++) {
        drift.slope_gain += fabs(beats[i].offset_s / 60 - line.mean_x) / line.xx;
        drift.point_uncertainty =
            fmax(drift.point_uncertainty, beats[i].frequency.uncertainty / line.mean_y);
    }
    return drift;
}

static void settle_stability(struct reading *reading, double value, double uncertainty,
                             bool is_warm)
{
    reading->value = value;
    reading->uncertainty = uncertainty;
    const enum verdict verdict = reading_verdict(reading);
    if (verdict == VERDICT_INCONCLUSIVE) {
        conclude(reading, verdict,
                 "It takes a strong signal and a disciplined clock, with --reference-ppm 0.001.");
    } else if (verdict == VERDICT_FAIL && !is_warm) {
        conclude(reading, VERDICT_INCONCLUSIVE,
                 "The beacon may still have been warming up: listen for 30 minutes.");
    } else {
        reading->verdict = verdict;
    }
}

/* How many of the latest bursts came in one go. An ELT(DT) is held to a stability only while it
 * works as an automatic ELT (T.001 4.5.11.4), which its period shows. */
static size_t latest_run(const struct series *series)
{
    const bool is_tracking = series->shown.message.beacon_type == BEACON_ELT_DT;
    size_t run = series->beat_count > 0;
    for (; run < series->beat_count; run++) {
        const struct beat *beat = &series->beats[series->beat_count - run];
        const double gap_s = round(beat->offset_s - beat[-1].offset_s);
        if (beat->stretch != beat[-1].stretch ||
            (is_tracking &&
             (gap_s < floor(FGB_LEAST_PERIOD_S) || gap_s > ceil(FGB_MOST_PERIOD_S)))) {
            break;
        }
    }
    return run;
}

void judge_stability(const struct series *series, const struct judge_settings *settings,
                     struct inspection *inspection)
{
    const struct message *message = &series->shown.message;
    const size_t run = latest_run(series);
    if (message->generation != GENERATION_FGB ||
        (message->beacon_type == BEACON_ELT_DT && run <= 1)) {
        return;
    }
    struct reading *slope = add_reading(inspection, &stability_limits[STABILITY_SLOPE]);
    struct reading *residual = add_reading(inspection, &stability_limits[STABILITY_RESIDUAL]);
    if (run < STABILITY_BURSTS) {
        conclude(slope, VERDICT_NOT_MEASURED, "It takes %d bursts in normal mode.",
                 STABILITY_BURSTS);
        conclude(residual, VERDICT_NOT_MEASURED, "%s", slope->note);
        return;
    }
    const struct beat *end = series->beats + series->beat_count;
    const struct beat *beats = end - STABILITY_BURSTS;
    const struct drift drift = fit_drift(beats);
    const double error = drift.point_uncertainty + clock_error_fraction(settings);
    const bool is_warm = beats->offset_s - (end - run)->offset_s >= WARM_UP_S;
    settle_stability(slope, drift.slope_per_min, error * drift.slope_gain, is_warm);
    settle_stability(residual, drift.residual, error, is_warm);
}
