#include "demod/fgb/recent.h"

/* A fading carrier shows anywhere this near its middle. */
static const double carrier_reach_hz = 200;
/* A second look at a burst, from another hop or frequency, sometimes succeeds. A third seldom does.
 */
enum { LOOKS_AT_A_BURST = 2 };
/* Biphase sidebands fall as the square of the offset. A carrier under this share of a burst's
 * power, 400 Hz from it, would be lost in them. */
static const double sideband_share = 0.4;
/* Half of a search's window. */
static const double window_reach_s = 0.08;

/* The strongest image of a clipped burst is 9.5 dB under it. A candidate may be caught at the peak
 * of a fade, or the burst in a trough. */
static const double image_ratio = 0.25;
/* The share of a channel's changes that another burst's bits must explain. Chance explains 0.03. */
static const double image_share = 0.25;
/* What cancelling leaves is too weak for that test, and at least this far down. Of other beacons
 * that overlap, about one in 1,000 would keep time as closely. */
static const double ghost_ratio = 1e-3;
static const double ghost_reach_bits = 0.6;

void fgb_recent_add_burst(struct fgb_recent *recent, const struct fgb_burst *burst, bool cancelled)
{
    const struct soft_bits *soft = &burst->opinions.soft[OPINION_BEST];
    const struct chirp trend = channel_estimate_trend(&burst->estimate);
    struct fgb_recent_burst *entry = &recent->bursts[recent->burst_count++ % FGB_RECENT_BURSTS];
    *entry = (struct fgb_recent_burst){
        .carrier_start_s = band_seconds(burst->origin) + burst->carrier_start_s,
        .bit1_s = band_seconds(burst->origin) + burst->bit1_s,
        .bit_s = burst->bit_s,
        .frequency_hz = chirp_product(&burst->chirp, &trend).frequency_hz,
        .power = burst->power,
        .cancelled = cancelled,
    };
    for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
        entry->symbols[bit] = tanhf(soft->llr[bit] / 2);
    }
}

static bool is_during(const struct fgb_candidate *candidate, const struct fgb_recent_burst *burst)
{
    const double time_s = band_seconds(candidate->center);
    return time_s > fmin(burst->carrier_start_s, burst->bit1_s - FGB_CARRIER_S) - window_reach_s &&
           time_s < burst->bit1_s + FGB_LONG_BITS * burst->bit_s + window_reach_s;
}

bool fgb_recent_covers(const struct fgb_recent *recent, const struct fgb_candidate *candidate)
{
    unsigned looks = 0;
    for (size_t i = 0; i < smaller_size(recent->burst_count, FGB_RECENT_BURSTS); i++) {
        const struct fgb_recent_burst *burst = &recent->bursts[i];
        const double offset_hz = fabs(candidate->frequency_hz - burst->frequency_hz);
        if (burst->cancelled || !is_during(candidate, burst)) {
            continue;
        }
        if (offset_hz < carrier_reach_hz) {
            looks++;
        } else if (candidate->power <
                   sideband_share * burst->power * pow(FGB_BIT_RATE_HZ / offset_hz, 2)) {
            return true;
        }
    }
    return looks >= LOOKS_AT_A_BURST;
}

/* Whatever a nonlinearity does to a burst, the result within a bit depends only on that bit and its
 * neighbours. The turns between adjacent quarters hold it, and need no carrier phase. Returns the
 * share of their variance that a regression on those bits explains. */
static double share_explained(const struct fgb_recent_burst *burst, double origin_s,
                              const struct integral *channel)
{
    enum { QUARTERS = 4, TERMS = 3 };
    const double length = burst->bit_s * CHANNEL_RATE_HZ / QUARTERS;
    const double bit1 = channel_position(burst->bit1_s - origin_s);
    double explained = 0;
    double variance = 0;
    for (int quarter = 0; quarter < QUARTERS; quarter++) {
        double complex turns[FGB_SHORT_BITS];
        double complex mean = 0;
        const int first_bit = FGB_SYNC_BITS + 1;
        const int count = FGB_SHORT_BITS - first_bit;
        for (int i = 0; i < count; i++) {
            const double start = bit1 + ((first_bit - 1 + i) * QUARTERS + quarter) * length;
            turns[i] = integral_sum(channel, start + length, length) *
                       conjf(integral_sum(channel, start, length));
            mean += turns[i] / count;
        }
        double complex sums[TERMS] = {0};
        for (int i = 0; i < count; i++) {
            const float *symbols = burst->symbols + first_bit + i;
            const double complex change = turns[i] - mean;
            sums[0] += change * symbols[0];
            sums[1] += change * symbols[1];
            sums[2] += change * symbols[0] * symbols[1];
            variance += squared_size(change);
        }
        for (int term = 0; term < TERMS; term++) {
            explained += squared_size(sums[term]) / count;
        }
    }
    return variance > 0 ? explained / variance : 0;
}

bool fgb_recent_has_image(const struct fgb_recent *recent, const struct fgb_candidate *candidate,
                          const struct integral *channel)
{
    for (size_t i = 0; i < smaller_size(recent->burst_count, FGB_RECENT_BURSTS); i++) {
        const struct fgb_recent_burst *burst = &recent->bursts[i];
        if (is_during(candidate, burst) && candidate->power < image_ratio * burst->power &&
            share_explained(burst, band_seconds(candidate->center), channel) > image_share) {
            return true;
        }
    }
    return false;
}

bool fgb_recent_has_ghost(const struct fgb_recent *recent, const struct fgb_burst *burst)
{
    const double bit1_s = band_seconds(burst->origin) + burst->bit1_s;
    for (size_t i = 0; i < smaller_size(recent->burst_count, FGB_RECENT_BURSTS); i++) {
        const struct fgb_recent_burst *strong = &recent->bursts[i];
        const double late_s = bit1_s - strong->bit1_s;
        const double last_late_s = late_s + FGB_LONG_BITS * (burst->bit_s - strong->bit_s);
        if (burst->power < ghost_ratio * strong->power &&
            fmax(fabs(late_s), fabs(last_late_s)) < ghost_reach_bits * strong->bit_s) {
            return true;
        }
    }
    return false;
}
