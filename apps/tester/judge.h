/* From what was measured of a beacon to verdicts (docs/check.md). */
#pragma once

#include "apps/tester/inspection.h"
#include "apps/tester/series.h"

/* About the worst of the dongles that have a plain crystal. */
#define UNCALIBRATED_PPM 100.0

struct judge_settings {
    double reference_ppm; /* how far the clock may be off after correction; NAN if not known */
    double residual_ppm;  /* a part of its error that the stream did not allow for */
    double gain_db;       /* of the tuner; NAN if not known */
    bool is_radio;
    bool must_be_self_test;
    enum profile profile;
    const char *station_name; /* may be NULL */
};

static inline double clock_error_fraction(const struct judge_settings *settings)
{
    return (isnan(settings->reference_ppm) ? UNCALIBRATED_PPM : settings->reference_ppm) * 1e-6;
}

void judge(const struct series *series, const struct judge_settings *settings,
           struct inspection *inspection);
