/* Vectors of VECTOR_BYTES, and what each instruction set has to supply for them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Unsigned, so that sums may wrap; the operations below read them as signed. */
typedef uint8_t bytes __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t signed_words __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t sums __attribute__((vector_size(VECTOR_BYTES)));
typedef float floats __attribute__((vector_size(VECTOR_BYTES)));

enum { VECTOR_WORDS = VECTOR_BYTES / 2, VECTOR_FLOATS = VECTOR_BYTES / 4 };

static inline bytes load_bytes(const void *source)
{
    bytes vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

static inline words load_words(const void *source)
{
    words vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

static inline floats load_floats(const void *source)
{
    floats vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

/* a * b / 32768, rounded. They are never both -32768. */
static inline words multiply_fraction(words a, words b);
/* The same, by one part of a complex number. NEON takes that from a register that holds both. Each
 * is stored twice, since AVX2 spreads 32 bits over a vector faster than 16. */
static inline words multiply_by_part(words a, const int16_t parts[4], bool imaginary);
/* As signed numbers, which stop at -128 and 127. */
static inline bytes add_saturating(bytes a, bytes b);
static inline bytes subtract_saturating(bytes a, bytes b);
/* The larger, as unsigned numbers. */
static inline words maximum(words a, words b);
/* The products of all elements, added in pairs; which elements pair up is free. */
static inline sums multiply_pairs(words a, words b);
static inline int32_t total(sums a);
