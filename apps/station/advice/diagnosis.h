/* What the station tells its user about reception, on standard error. */
#pragma once

#include "apps/station/pipeline.h"

/* One line: where the candidate was, how far it got, and why it was dropped. Unless `tuned`, its
 * frequency is only nominal. */
void trace_candidate(const struct candidate *candidate, bool tuned);

/* Says what --ppm to give, if the frame shows that the crystal is off. Returns whether it did. */
bool advise_ppm(const struct stream *stream, const struct frame *frame);

/* A frame that had to be mended is often the only sign that a link loses samples. */
void advise_on_mending(const struct stream *stream, uint64_t mended, uint64_t frames);
