#include "apps/sources/radio/gap_finder.h"

#include <math.h>

/* Stamps are believed only once they have kept step with the samples. A jump halves the count, so a
 * few gaps in a row are measured, and a clock that keeps jumping is not. */
enum { TRUSTED_AGREEMENTS = 4, MOST_AGREEMENTS = 32 };

/* The RTL-SDR module counts bytes for samples, so that its clock runs at twice the rate. */
#define BYTES_PER_DONGLE_SAMPLE 2.0

/* A radio that gives nothing for 3 s is reopened. A far longer jump is a clock that was set. */
#define LONGEST_GAP_S 10.0

/* NAN when the stamps cannot tell. */
static double measure(struct gap_finder *finder, int64_t stamp_ns)
{
    /* As unsigned, since a driver's stamps can be anything. */
    const double ticks =
        (double)((uint64_t)stamp_ns - (uint64_t)finder->last_ns) * 1e-9 * finder->rate_hz;
    const double count = (double)finder->last_count;
    if (finder->agreements == 0) {
        const bool counts_bytes = round(ticks / BYTES_PER_DONGLE_SAMPLE) == count;
        finder->ticks_per_sample = counts_bytes ? BYTES_PER_DONGLE_SAMPLE : 1;
    }
    const double lost = round(ticks / finder->ticks_per_sample) - count;
    const bool is_trusted = finder->agreements >= TRUSTED_AGREEMENTS;
    if (lost < 0 || lost > LONGEST_GAP_S * finder->rate_hz) {
        finder->agreements = 0;
        return NAN;
    }
    finder->agreements = lost > 0 ? finder->agreements / 2
                                  : finder->agreements + (finder->agreements < MOST_AGREEMENTS);
    return is_trusted ? lost : NAN;
}

struct radio_gap gap_finder_take(struct gap_finder *finder, const int64_t *stamp_ns, size_t count)
{
    const double lost =
        stamp_ns != NULL && finder->last_count > 0 ? measure(finder, *stamp_ns) : NAN;
    /* A module that counts only what it delivers shows no jump at an overflow. */
    const struct radio_gap gap = {.count = lost > 0 ? (uint64_t)lost : 0,
                                  .is_unmeasured = finder->has_overflowed && !(lost > 0)};
    finder->has_overflowed = false;
    finder->last_ns = stamp_ns != NULL ? *stamp_ns : 0;
    finder->last_count = stamp_ns != NULL ? count : 0;
    return gap;
}
