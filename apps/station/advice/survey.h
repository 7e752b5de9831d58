/* A cheap look at the whole width of an input, to explain a replay that gave no frame. */
#pragma once

#include "apps/station/tap.h"

struct survey;

/* NULL when out of memory. */
struct survey *survey_create(const struct stream *stream);
void survey_destroy(struct survey *survey);

struct tap survey_tap(struct survey *survey);

/* True if no sample differed from the first. */
bool survey_is_silent(const struct survey *survey);

/* The strongest signal in IQ that stood out of the noise, from the centre. NAN if there was none.
 */
double survey_strongest_hz(const struct survey *survey);
