/* Interleaved I and Q, in the host's byte order. */
#pragma once

#include <stddef.h>

enum sample_format { SAMPLE_CU8, SAMPLE_CS8, SAMPLE_CS16, SAMPLE_CF32 };

static inline size_t sample_format_bytes(enum sample_format format)
{
    return format == SAMPLE_CF32 ? 8 : format == SAMPLE_CS16 ? 4 : 2;
}

/* Full scale becomes 1. NaN and infinity become silence. */
void samples_to_complex(enum sample_format format, const void *samples, size_t count,
                        float _Complex *output);
