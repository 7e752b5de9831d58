/* The intervals between a beacon's bursts, held against its schedule. */
#pragma once

#include "apps/tester/judge.h"

struct reading judge_period(const struct series *series, const struct judge_settings *settings);
