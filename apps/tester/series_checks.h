/* What is judged of a beacon besides the waveform of its bursts. Each adds its readings. */
#pragma once

#include "apps/tester/inspection.h"
#include "apps/tester/series.h"

/* The intervals between its bursts, held against its schedule. */
void judge_period(const struct series *series, const struct judge_settings *settings,
                  struct inspection *inspection);

/* An FGB's medium-term stability. */
void judge_stability(const struct series *series, const struct judge_settings *settings,
                     struct inspection *inspection);

/* Whether its message is sound. */
void check_message(const struct series *series, const struct judge_settings *settings,
                   struct inspection *inspection);
