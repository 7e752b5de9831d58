/* For a file that is compiled twice: in plain C, and for this architecture's vector instructions
 * (cmake/Signal.cmake). BUILD_OF(name) is name_portable or name_vector. */
#pragma once

#if defined(VECTOR_BUILD) && defined(__AVX2__)
#include "dsp/vector_avx2.h"
#elif defined(VECTOR_BUILD) && defined(__ARM_NEON)
#include "dsp/vector_neon.h"
#else
#include "dsp/vector_portable.h"
#endif

#ifdef VECTOR_BUILD
#define BUILD_OF(name) name##_vector
#else
#define BUILD_OF(name) name##_portable
#endif
