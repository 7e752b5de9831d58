/* From what was measured of a beacon to verdicts (docs/check.md). */
#pragma once

#include "apps/tester/inspection.h"
#include "apps/tester/series.h"

void judge(const struct series *series, const struct judge_settings *settings,
           struct inspection *inspection);
