/* From what was measured of a beacon to verdicts (docs/check.md). */
#pragma once

#include "apps/tester/inspection.h"
#include "apps/tester/series.h"

void judge(const struct series *series, const struct judge_settings *settings,
           struct inspection *inspection);

/* Its parts besides the waveform of the bursts. Each adds its readings. */

/* The intervals between its bursts, held against its schedule. */
void judge_period(const struct series *series, const struct judge_settings *settings,
                  struct inspection *inspection);

/* An FGB's medium-term stability. */
void judge_stability(const struct series *series, const struct judge_settings *settings,
                     struct inspection *inspection);

/* Whether its message is sound. */
void check_message(const struct series *series, const struct judge_settings *settings,
                   struct inspection *inspection);
