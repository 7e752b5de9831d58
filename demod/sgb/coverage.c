#include "demod/sgb/coverage.h"

/* A beacon's 1.2 kHz, 5.3 kHz of Doppler shift and a crystal 1 ppm off make 8 kHz each way. */
enum { RELAYED_SUBBANDS = 4 };
/* MSG has no Doppler shift, but its oscillator may be 13.9 kHz off (T.014 section J.6). With the
 * beacon's 1.2 kHz and a crystal 1 ppm off, that makes 16.6 kHz each way. These reach 18.1. */
enum { GEOSTATIONARY_SUBBANDS = 9 };
_Static_assert((int)GEOSTATIONARY_SUBBANDS < SGB_MAX_SUBBANDS, "one more may be followed");
/* On each side of the nominal one: 28 kHz, or a crystal 66 ppm off. */
enum { WIDE_SUBBANDS = SGB_MAX_SUBBANDS / 2 };

/* Under the 4.3 kHz that each covers, so that neighbours overlap. */
static const double relayed_spacing_hz = 4000;
/* Thresholds of the first test. Each search lets through a few hundred noise peaks a second. */
static const float narrow_threshold = 12.7F;
static const float relayed_threshold = 14;
static const float wide_threshold = 17;

static enum sgb_depth narrow_depth(const struct band *band, enum effort effort, enum mode mode)
{
    /* A self-test is never a distress. It is meant to be heard from close by, and no one waits for
     * it through a satellite. */
    if (effort == EFFORT_NORMAL && mode == MODE_NORMAL) {
        return SGB_DEPTH_80_MS;
    }
    if (effort == EFFORT_NORMAL && !band->relayed) {
        return SGB_DEPTH_40_MS;
    }
    if (effort == EFFORT_HALF && mode == MODE_NORMAL) {
        return SGB_DEPTH_40_MS;
    }
    const bool is_least = effort == EFFORT_QUARTER && mode == MODE_SELF_TEST;
    return is_least ? SGB_DEPTH_5_MS : SGB_DEPTH_20_MS;
}

static size_t narrow_subbands(const struct band *band)
{
    return !band->relayed ? 1 : band->geostationary ? GEOSTATIONARY_SUBBANDS : RELAYED_SUBBANDS;
}

static double narrow_reach_hz(const struct band *band)
{
    return SGB_SUBBAND_REACH_HZ + (double)(narrow_subbands(band) - 1) * relayed_spacing_hz / 2;
}

struct sgb_coverage sgb_cover_narrow(const struct band *band, enum effort effort,
                                     const struct sgb_hit *followed)
{
    struct sgb_subband subband = {
        .depths = {[MODE_NORMAL] = narrow_depth(band, effort, MODE_NORMAL),
                   [MODE_SELF_TEST] = narrow_depth(band, effort, MODE_SELF_TEST)},
        .upright = true,
        .inverted = false,
        .threshold = band->relayed ? relayed_threshold : narrow_threshold,
    };
    struct sgb_coverage coverage = {.count = narrow_subbands(band)};
    for (size_t i = 0; i < coverage.count; i++) {
        const double place = (double)i - (double)(coverage.count - 1) / 2;
        subband.frequency_hz = sgb_nominal_hz(band) + place * relayed_spacing_hz;
        coverage.subbands[i] = subband;
    }
    if (followed != NULL) {
        subband.frequency_hz = followed->frequency_hz;
        subband.upright = !followed->inverted;
        subband.inverted = followed->inverted;
        coverage.subbands[coverage.count++] = subband;
    }
    return coverage;
}

struct sgb_coverage sgb_cover_wide(const struct band *band, enum effort effort)
{
    const enum sgb_depth depth = effort == EFFORT_NORMAL ? SGB_DEPTH_20_MS : SGB_DEPTH_5_MS;
    struct sgb_coverage coverage = {.count = 0};
    for (int i = -WIDE_SUBBANDS; i <= WIDE_SUBBANDS; i++) {
        const double offset_hz = 2 * i * SGB_SUBBAND_REACH_HZ;
        const double frequency_hz = sgb_nominal_hz(band) + offset_hz;
        if (frequency_hz > band->low_hz && frequency_hz < band->high_hz) {
            coverage.subbands[coverage.count++] = (struct sgb_subband){
                .frequency_hz = frequency_hz,
                .depths = {[MODE_NORMAL] = depth, [MODE_SELF_TEST] = depth},
                .upright = fabs(offset_hz) + SGB_SUBBAND_REACH_HZ > narrow_reach_hz(band),
                .inverted = true,
                .threshold = wide_threshold,
            };
        }
    }
    return coverage;
}

bool sgb_narrow_search_covers(const struct band *band, const struct sgb_hit *hit)
{
    return !hit->inverted &&
           fabs(hit->frequency_hz - sgb_nominal_hz(band)) <= narrow_reach_hz(band);
}
