#include "demod/stages.h"

#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

#include <float.h>
#include <string.h>

static void level_by_median(struct trace *spectrum)
{
    float sorted[TRACE_POINTS];
    memcpy(sorted, spectrum->y, spectrum->count * sizeof *sorted);
    const double median = fmaxf(quantile(sorted, spectrum->count, 0.5), FLT_MIN);
    for (size_t i = 0; i < spectrum->count; i++) {
        spectrum->y[i] = (float)decibels(spectrum->y[i] / median);
    }
}

void stages_begin(struct stages *stages, const struct band *band, double frequency_hz,
                  int64_t first, size_t count)
{
    memset(stages, 0, sizeof *stages);
    float power[PERIODOGRAM_BINS];
    periodogram_execute(band->periodogram, band->residual, first, count, power);
    for (int bin = 0; bin < PERIODOGRAM_BINS; bin++) {
        const double bin_hz = (bin - PERIODOGRAM_BINS / 2.0) * BAND_RATE_HZ / PERIODOGRAM_BINS;
        if (bin_hz >= band->low_hz && bin_hz <= band->high_hz) {
            trace_add(&stages->spectrum, bin_hz - frequency_hz, power[bin]);
        }
    }
    level_by_median(&stages->spectrum);
}

void stages_take_spectrum(struct trace *spectrum, struct series samples, const struct fft *fft,
                          double from_hz)
{
    float window[TRACE_POINTS];
    float power[TRACE_POINTS] = {0};
    fft_fill_window(window, fft->size, 2);
    for (size_t first = 0; first + fft->size <= samples.count; first += fft->size / 2) {
        memcpy(fft->input, samples.samples + first, fft->size * sizeof *fft->input);
        fft_transform_windowed(fft, window);
        for (size_t bin = 0; bin < fft->size; bin++) {
            power[bin] += power_of(fft->output[bin]);
        }
    }
    for (size_t bin = 0; bin < fft->size; bin++) {
        const double bin_hz = ((double)bin / (double)fft->size - 0.5) * samples.rate_hz;
        if (bin_hz >= from_hz) {
            trace_add(spectrum, bin_hz, power[bin]);
        }
    }
    level_by_median(spectrum);
}

void stages_take_track(struct stages *stages, struct series gains, double offset_s)
{
    const double mean = mean_power(gains.samples, gains.count);
    double phase_rad = 0;
    const size_t stride = gains.count / TRACE_POINTS + 1;
    for (size_t i = 0; i < gains.count; i += stride) {
        const double time_s = gains.start_s + (double)i / gains.rate_hz - offset_s;
        phase_rad += i > 0 ? cargf(gains.samples[i] * conjf(gains.samples[i - stride])) : 0;
        trace_add(&stages->level, time_s, decibels(power_of(gains.samples[i]) / mean));
        trace_add(&stages->phase, time_s, phase_rad);
    }
}

void stages_take_estimate(struct stages *stages, const struct channel_estimate *estimate,
                          double offset_s)
{
    float complex gains[MAX_PIECES];
    const struct series series = {gains, estimate->count, estimate->start_s, 1 / estimate->piece_s};
    const struct chirp trend = channel_estimate_trend(estimate);
    channel_estimate_render(estimate, 0, &(struct chirp){0}, series);
    chirp_remove(&trend, series, gains);
    stages_take_track(stages, series, offset_s);
}

void stages_take_bits(struct stages *stages, const struct soft_bits *soft,
                      const struct residual *residual, unsigned bits_per_symbol, double error_limit)
{
    memcpy(stages->llr, soft->llr, sizeof stages->llr);
    stages->error_limit = error_limit;
    stages->signal.count = stages->residual.count = 0;
    for (size_t i = 0; i < residual->count; i++) {
        const struct symbol_residual *symbol = &residual->of[i];
        const double bit = 1 + ((double)i - (double)residual->known) * bits_per_symbol;
        const double noise = symbol->present ? residual->freedom : NAN;
        trace_add(&stages->signal, bit, decibels(fmax(symbol->signal, 0) / noise));
        trace_add(&stages->residual, bit, decibels(fmax(symbol->left, 0) / noise));
    }
}
