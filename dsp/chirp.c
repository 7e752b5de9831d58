#include "dsp/chirp.h"

#include "dsp/arithmetic.h"

#include <string.h>

double chirp_cycles(const struct chirp *chirp, double time_s)
{
    const double elapsed_s = time_s - chirp->epoch_s;
    return elapsed_s * (chirp->frequency_hz + chirp->drift_hz_per_s * elapsed_s / 2);
}

double chirp_frequency_hz(const struct chirp *chirp, double time_s)
{
    return chirp->frequency_hz + chirp->drift_hz_per_s * (time_s - chirp->epoch_s);
}

struct chirp chirp_product(const struct chirp *a, const struct chirp *b)
{
    return (struct chirp){.epoch_s = b->epoch_s,
                          .frequency_hz = chirp_frequency_hz(a, b->epoch_s) + b->frequency_hz,
                          .drift_hz_per_s = a->drift_hz_per_s + b->drift_hz_per_s};
}

void chirp_remove(const struct chirp *chirp, struct series input, float complex *output)
{
    /* Four oscillators take turns, so that none waits for its own last product. They start afresh
     * often enough that rounding never builds up. */
    enum { WAYS = 4, RUN = 256 };
    const double step_s = 1 / input.rate_hz;
    const float complex bend = phasor_of(-chirp->drift_hz_per_s * pow(WAYS * step_s, 2));
    for (size_t first = 0; first < input.count; first += RUN) {
        float complex phasor[WAYS];
        float complex turn[WAYS];
        for (size_t way = 0; way < WAYS; way++) {
            const double time_s = input.start_s + (double)(first + way) * step_s;
            const double cycles = chirp_cycles(chirp, time_s);
            phasor[way] = phasor_of(-cycles);
            turn[way] = phasor_of(cycles - chirp_cycles(chirp, time_s + WAYS * step_s));
        }
        const size_t end = smaller_size(first + RUN, input.count);
        size_t i = first;
        for (; i + WAYS <= end; i += WAYS) {
            for (size_t way = 0; way < WAYS; way++) {
                output[i + way] = input.samples[i + way] * phasor[way];
                phasor[way] *= turn[way];
                turn[way] *= bend;
            }
        }
        for (size_t way = 0; i < end; i++, way++) {
            output[i] = input.samples[i] * phasor[way];
        }
    }
}

void chirp_apply(const struct chirp *chirp, struct series series)
{
    const struct chirp opposite = {.epoch_s = chirp->epoch_s,
                                   .frequency_hz = -chirp->frequency_hz,
                                   .drift_hz_per_s = -chirp->drift_hz_per_s};
    chirp_remove(&opposite, series, series.samples);
}

struct trial {
    struct chirp chirp;
    float power;
};

static struct trial try_drift(const struct series *input, const struct chirp_limits *limits,
                              const struct fft *fft, double drift_hz_per_s)
{
    struct trial trial = {.chirp = {limits->epoch_s, 0, drift_hz_per_s}, .power = -1};
    chirp_remove(&trial.chirp, *input, fft->input);
    fft_transform(fft);

    const double bin_hz = input->rate_hz / (double)fft->size;
    const long reach = lround(fmin(limits->frequency_hz, input->rate_hz / 2) / bin_hz);
    long best = 0;
    for (long bin = -reach; bin <= reach; bin++) {
        if (power_of(fft_bin(fft, bin)) > trial.power) {
            trial.power = power_of(fft_bin(fft, bin));
            best = bin;
        }
    }
    const float before = power_of(fft_bin(fft, best - 1));
    const float after = power_of(fft_bin(fft, best + 1));
    const double offset = parabola_peak(before, trial.power, after);
    trial.power += (float)offset * (after - before) / 4;
    trial.chirp.frequency_hz = ((double)best + offset) * bin_hz;
    return trial;
}

struct chirp chirp_search(const struct series *input, const struct chirp_limits *limits,
                          const struct fft *fft, float complex *sum)
{
    /* Half a step bends the ends of the input by an eighth of a turn, which costs 0.25 dB. */
    const double duration_s = (double)input->count / input->rate_hz;
    double step = 2 / (duration_s * duration_s);
    memset(fft->input, 0, fft->size * sizeof *fft->input);

    struct trial best = {.chirp = {0, 0, 0}, .power = -1};
    long reach = lround(limits->drift_hz_per_s / step);
    for (unsigned pass = 0; pass < (limits->drift_hz_per_s > 0 ? 3U : 1U); pass++) {
        const double middle = best.chirp.drift_hz_per_s;
        for (long i = -reach; i <= reach; i++) {
            const struct trial trial = try_drift(input, limits, fft, middle + (double)i * step);
            best = trial.power > best.power ? trial : best;
        }
        step /= 3;
        reach = 1;
    }

    chirp_remove(&best.chirp, *input, fft->input);
    *sum = 0;
    for (size_t i = 0; i < input->count; i++) {
        *sum += fft->input[i];
    }
    return best.chirp;
}
