#include "synth/mishap.h"

#include <math.h>

struct synth_stretch synth_stretch_from(struct synth_mishaps mishaps, double rate_hz,
                                        int64_t recorded)
{
    struct synth_stretch stretch = {.on_air = recorded, .count = INT64_MAX};
    for (size_t i = 0; i < mishaps.count; i++) {
        const struct synth_mishap *mishap = &mishaps.list[i];
        if (mishap->kind != SYNTH_LOST && mishap->kind != SYNTH_DOUBLED) {
            continue;
        }
        const int64_t first = llround(mishap->at_s * rate_hz);
        const int64_t period = llround(mishap->every_s * rate_hz);
        const int64_t past = recorded < first ? 0
                             : period > 0     ? (recorded - first) / period + 1
                                              : 1;
        const int64_t length = llround(mishap->length_s * rate_hz);
        stretch.on_air += past * (mishap->kind == SYNTH_LOST ? length : -length);
        const int64_t until_next = first + past * period - recorded;
        if (until_next > 0 && until_next < stretch.count) {
            stretch.count = until_next;
        }
    }
    return stretch;
}

static void scale(const struct synth_mishap *mishap, double rate_hz, int64_t recorded,
                  float complex *samples, size_t count)
{
    const float gain = mishap->kind == SYNTH_ZEROED ? 0 : powf(10, (float)mishap->change_db / 20);
    for (size_t n = 0; n < count; n++) {
        const double since_s = (double)(recorded + (int64_t)n) / rate_hz - mishap->at_s;
        const double after_s =
            (mishap->every_s > 0 ? fmod(since_s, mishap->every_s) : since_s) - mishap->length_s;
        if (since_s >= 0 && after_s < mishap->recovery_s) {
            samples[n] *=
                after_s < 0 ? gain : powf(gain, (float)(1 - after_s / mishap->recovery_s));
        }
    }
}

void synth_mishaps_scale(struct synth_mishaps mishaps, enum synth_mishap_kind kind, double rate_hz,
                         int64_t recorded, float complex *samples, size_t count)
{
    for (size_t i = 0; i < mishaps.count; i++) {
        if (mishaps.list[i].kind == kind) {
            scale(&mishaps.list[i], rate_hz, recorded, samples, count);
        }
    }
}
