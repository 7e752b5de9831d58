/* One level of `rx406 sweep`, for the tests that hold its curves. */
#pragma once

#include <stdint.h>

/* `options` begin with the generation. Wants no wrong or doubled frame, and returns how many came
 * out whole. */
uint64_t whole_of(const char *options, ...) __attribute__((format(printf, 1, 2)));
