#include "dsp/sample_format.h"

#include "dsp/arithmetic.h"

#include <stdint.h>

static float value_at(enum sample_format format, const void *samples, size_t index)
{
    switch (format) {
    case SAMPLE_CU8:
        return (float)(2 * ((const uint8_t *)samples)[index] - UINT8_MAX) / UINT8_MAX;
    case SAMPLE_CS8:
        return (float)((const int8_t *)samples)[index] / INT8_MAX;
    case SAMPLE_CS16:
        return (float)((const int16_t *)samples)[index] / INT16_MAX;
    default: {
        const float value = ((const float *)samples)[index];
        return isfinite(value) ? value : 0;
    }
    }
}

void samples_to_complex(enum sample_format format, const void *samples, size_t count,
                        float complex *output)
{
    for (size_t i = 0; i < count; i++) {
        output[i] =
            complex_of(value_at(format, samples, 2 * i), value_at(format, samples, 2 * i + 1));
    }
}
