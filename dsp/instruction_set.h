/* Chooses among the builds of a loop, by what this processor can run. */
#pragma once

#include <stdbool.h>

/* Whether the processor has the vector instructions that this build has code for. */
bool has_vector_instructions(void);

/* Of a name that has both builds of dsp/vector_build.h. */
#define FASTEST_OF(name) (has_vector_instructions() ? name##_vector : name##_portable)
