/* A cheap look at the whole width of an input, to explain a replay that gave no frame. */
#pragma once

#include "apps/station/pipeline.h"

struct survey;

/* NULL when out of memory. */
struct survey *survey_create(const struct stream *stream);
void survey_destroy(struct survey *survey);

void survey_take(struct survey *survey, const void *samples, size_t count);

/* True if no sample differed from the first. */
bool survey_is_silent(const struct survey *survey);

/* The strongest signal in IQ that stood out of the noise, from the centre. NAN if there was none.
 */
double survey_strongest_hz(const struct survey *survey);
