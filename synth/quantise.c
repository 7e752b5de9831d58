#include "synth/quantise.h"

#include <math.h>
#include <string.h>

/* The nearest of the levels 0 to `top`. */
static int32_t nearest_level(float value, float top)
{
    value = isnan(value) ? top / 2 : value;
    value = value < top ? value : top;
    return (int32_t)((value > 0 ? value : 0) + 0.5F);
}

void synth_quantise(const float *values, size_t count, enum sample_format format, uint8_t *bytes)
{
    switch (format) {
    case SAMPLE_CU8:
        for (size_t n = 0; n < count; n++) {
            bytes[n] = (uint8_t)nearest_level(values[n] * 127.5F + 127.5F, UINT8_MAX);
        }
        break;
    case SAMPLE_CS8:
        for (size_t n = 0; n < count; n++) {
            bytes[n] = (uint8_t)(nearest_level(values[n] * 128 + 128, UINT8_MAX) - 128);
        }
        break;
    case SAMPLE_CS16:
        for (size_t n = 0; n < count; n++) {
            const int16_t level =
                (int16_t)(nearest_level(values[n] * 32768 + 32768, UINT16_MAX) - 32768);
            memcpy(bytes + n * sizeof level, &level, sizeof level);
        }
        break;
    case SAMPLE_CF32:
        memcpy(bytes, values, count * sizeof *values);
        break;
    }
}
