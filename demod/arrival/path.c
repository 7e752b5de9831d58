#include "demod/arrival/path.h"

#include "dsp/arithmetic.h"

#define BLOCK_S (REPLICA_BLOCK / BAND_RATE_HZ)

/* Several times what the first search for a weak burst's carrier is out by. */
static const struct chirp_limits carrier_limits = {.frequency_hz = 5, .drift_hz_per_s = 20};
/* A gain that changes is the mean of this many blocks each way, or half as many, and so on. */
enum { WIDEST_REACH = 64 };
/* In log-likelihood: what a gain that changes must add. Noise gives that under once in 100. */
static const double least_change_gain = 6;

static double middle_s(size_t block)
{
    return band_seconds((int64_t)block * REPLICA_BLOCK) + band_seconds(REPLICA_BLOCK - 1) / 2;
}

/* Gives each block the mean gain of the others within reach, so that its own noise does not count.
 * Returns the energy that they explain, once they have been scaled to explain the most. */
static double smooth_gains(struct path *path, size_t reach)
{
    double complex matches[PATH_MAX_BLOCKS + 1] = {0};
    double energies[PATH_MAX_BLOCKS + 1] = {0};
    for (size_t i = 0; i < path->count; i++) {
        matches[i + 1] = matches[i] + path->sums[i].match;
        energies[i + 1] = energies[i] + path->sums[i].energy;
    }
    double match = 0;
    double energy = 0;
    for (size_t i = 0; i < path->count; i++) {
        const size_t first = i - smaller_size(i, reach);
        const size_t end = smaller_size(i + reach + 1, path->count);
        const struct path_sums *own = &path->sums[i];
        const double others = energies[end] - energies[first] - own->energy;
        /* Under one sample's energy is rounding. */
        path->gains[i] =
            others > 1 ? (float complex)((matches[end] - matches[first] - own->match) / others) : 0;
        match += projection(own->match, path->gains[i]);
        energy += power_of(path->gains[i]) * own->energy;
    }
    const double scale = match > 0 ? match / energy : 0;
    for (size_t i = 0; i < path->count; i++) {
        path->gains[i] *= (float)scale;
    }
    path->power = scale * match / fmax(energies[path->count], 1);
    return scale * match;
}

/* Returns the reach that explains the most, unless a steady gain does nearly as well. */
static size_t choose_gains(struct path *path)
{
    const double steady = smooth_gains(path, path->count);
    double best = steady;
    size_t best_reach = path->count;
    for (size_t reach = WIDEST_REACH; reach > 0; reach /= 2) {
        const double explained = smooth_gains(path, reach);
        best_reach = explained > best ? reach : best_reach;
        best = fmax(best, explained);
    }
    double total = 0;
    double blocks = 0;
    for (const struct path_sums *sums = path->sums; sums < path->sums + path->count; sums++) {
        total += sums->energy > 0 ? power_of(sums->match) / sums->energy : 0;
        blocks += sums->energy > 0;
    }
    path->noise = (total - best) / fmax(blocks, 1);
    path->is_steady = best - steady <= least_change_gain * path->noise;
    path->changing_share = path->is_steady || !(best > 0) ? 0 : 1 - steady / best;
    best_reach = path->is_steady ? path->count : best_reach;
    smooth_gains(path, best_reach);
    return best_reach;
}

/* The change has the chirp's epoch. */
static void retune(struct path *path, const struct chirp *change)
{
    path->chirp.frequency_hz += change->frequency_hz;
    path->chirp.drift_hz_per_s += change->drift_hz_per_s;
    for (size_t i = 0; i < path->count; i++) {
        const float complex turn = phasor_of(-chirp_cycles(change, middle_s(i)));
        path->sums[i].match *= turn;
        path->sums[i].lean *= turn;
    }
}

static void search_carrier(struct path *path, struct chirp_limits limits, bool only_modulated,
                           const struct fft *fft)
{
    float complex matches[PATH_MAX_BLOCKS];
    for (size_t i = 0; i < path->count; i++) {
        matches[i] = only_modulated && path->sums[i].slope_energy == 0 ? 0 : path->sums[i].match;
    }
    const struct series series = {
        .samples = matches, .count = path->count, .start_s = middle_s(0), .rate_hz = 1 / BLOCK_S};
    limits.epoch_s = path->chirp.epoch_s;
    float complex sum = 0;
    const struct chirp change = chirp_search(&series, &limits, fft, &sum);
    retune(path, &change);
}

/* A plain carrier could be any copy's, so the wide search goes by the bits alone. */
void path_acquire_carrier(struct path *path, struct chirp_limits limits, const struct fft *fft)
{
    search_carrier(path, limits, true, fft);
    search_carrier(path, carrier_limits, false, fft);
    smooth_gains(path, path->count);
}

/* Of each block's phase against a steady gain, over the time from mid-burst in seconds. */
static struct trend fit_phase_rad(const struct path *path)
{
    double complex match = 0;
    double energy = 0;
    for (size_t i = 0; i < path->count; i++) {
        match += path->sums[i].match;
        energy += path->sums[i].energy;
    }
    struct trend_point points[PATH_MAX_BLOCKS];
    size_t count = 0;
    for (size_t i = 0; i < path->count && match != 0; i++) {
        const struct path_sums *sums = &path->sums[i];
        if (sums->energy > 0) {
            points[count++] =
                (struct trend_point){.x = middle_s(i) - path->chirp.epoch_s,
                                     .value = cimag(sums->match * conj(match)) /
                                              squared_size(match) * energy / sums->energy,
                                     .weight = sums->energy};
        }
    }
    return trend_fit(points, count, TREND_CURVE);
}

void path_follow_carrier(struct path *path)
{
    const struct trend phase_rad = fit_phase_rad(path);
    const struct chirp change = {.epoch_s = path->chirp.epoch_s,
                                 .frequency_hz = phase_rad.terms[TREND_SLOPE] / (2 * M_PI),
                                 .drift_hz_per_s = phase_rad.terms[TREND_CURVE] / M_PI};
    /* With no steady part to speak of, the step could be anything. */
    if (fabs(change.frequency_hz) < carrier_limits.frequency_hz &&
        fabs(change.drift_hz_per_s) < carrier_limits.drift_hz_per_s) {
        retune(path, &change);
    }
    const size_t reach = choose_gains(path);
    /* The part that changes turns by about a radian within the reach, as in a random walk. */
    const double wander_rad_per_s =
        sqrt(path->changing_share / (double)(reach * path->count)) / BLOCK_S;
    const double noise_rad_per_s = phase_rad.sigmas[TREND_SLOPE];
    path->frequency_sigma_hz = hypot(noise_rad_per_s, wander_rad_per_s) / (2 * M_PI);
}

double path_follow_clock(struct path *path, enum trend_term order, double cell_s)
{
    struct trend_point points[PATH_MAX_BLOCKS];
    size_t count = 0;
    for (size_t i = 0; i < path->count; i++) {
        const struct path_sums *sums = &path->sums[i];
        const double complex gain = path->gains[i];
        const double weight = squared_size(gain) * sums->slope_energy;
        if (weight > 0) {
            points[count++] = (struct trend_point){
                .x = (middle_s(i) - path->clock_s[TREND_LEVEL]) / path->clock_s[TREND_SLOPE],
                .value = -creal((sums->lean - gain * sums->cross) * conj(gain)) / weight,
                .weight = weight};
        }
    }
    path->late_s = trend_fit(points, count, order);
    for (size_t term = 0; term <= order; term++) {
        if (!(fabs(path->late_s.terms[term]) < cell_s)) {
            path->late_s.mean_sigma = NAN;
            return 0;
        }
    }
    double largest = 0;
    for (size_t term = 0; term <= order; term++) {
        path->clock_s[term] += path->late_s.terms[term];
        largest = fmax(largest, fabs(path->late_s.terms[term]) / path->late_s.sigmas[term]);
    }
    return largest;
}

double path_bound_s(const struct path *path, double cn0_dbhz)
{
    double slope_energy = 0;
    for (size_t i = 0; i < path->count; i++) {
        slope_energy += path->sums[i].slope_energy;
    }
    return 1 / sqrt(2 * pow(10, cn0_dbhz / 10) * slope_energy / BAND_RATE_HZ);
}
