#include "demod/measure/spectrum.h"

#include "dsp/decimator.h"
#include "dsp/lowpass.h"

/* T.001 2.3.3 and T.018 2.3.2. A Hann window's noise bandwidth is one and a half bins. */
static const double resolution_hz = 100;
static const double hann_bins = 1.5;
/* Segments overlap by two thirds, so that every sample weighs alike. The mean of many then has the
 * variance of this share of as many independent ones. */
enum { OVERLAP = 3 };
static const double independent_share = 0.66;
/* T.018 2.4.1 lets a transmitter leak for this long before and after a burst. */
static const double guard_s = 0.025;
/* Holds 95 times in 100 for the worst of 1,500 bins. */
static const double worst_bin_sigmas = 4.2;
/* A receiver's own filter is taken to be flat over this share of the sample rate. */
static const double flat_share = 0.9;
/* A tuner with unequal I and Q shows a mirror image of the burst, at worst this strong. */
static const double image_ratio = 0.01;
/* For the window's shape, a tone between two bins, and ripple in the receiver's filter. */
static const double method_db = 0.5;
/* Rarer clipping than this spreads less power than any mask can show. */
static const double harmless_clipping = 1e-4;
/* An interval wider than this says little but where its top is. */
static const double widest_interval_db = 6;
static const double floor_ratio = 1e-10;

/* The mean power in the resolution bandwidth at each bin. */
struct average {
    double *power;
    size_t segments;
};

struct spectra {
    long size;
    double bin_hz;
    struct average on;
    struct average quiet;
    long first_bin; /* of those that are judged */
    long last_bin;
    double burst_power;
};

struct series burst_decimate(struct arena *arena, const struct burst_samples *input, size_t step,
                             double reach_hz, const struct chirp *carrier, bool conjugate)
{
    struct series series = {.rate_hz = input->rate_hz / (double)step};
    const double transition = (series.rate_hz - 2 * reach_hz) / input->rate_hz;
    struct decimator *decimator = decimator_create(
        arena, step, step > 1 ? lowpass_length(transition) + 1 : 1, 0.5 / (double)step);
    series.samples = arena_calloc(arena, input->count / step + 1, sizeof *series.samples);

    const size_t taps = decimator_taps(decimator);
    series.count = input->count < taps ? 0 : (input->count - taps) / step + 1;
    series.start_s = input->offset_s + (double)taps / 2 / input->rate_hz;
    decimator_tune(decimator, carrier->frequency_hz / input->rate_hz);
    decimator_execute(decimator, input->samples, series.samples, series.count);
    chirp_remove(carrier, series, series.samples);
    for (size_t i = 0; conjugate && i < series.count; i++) {
        series.samples[i] = conjf(series.samples[i]);
    }
    return series;
}

void measure_level(const struct burst_samples *input, double start_s, double end_s,
                   struct burst_measurement *result)
{
    const size_t first = burst_sample_at(input, start_s);
    const size_t end = burst_sample_at(input, end_s);
    float peak = 0;
    size_t clipped = 0;
    for (size_t i = first; i < end; i++) {
        const float in_phase = fabsf(crealf(input->samples[i]));
        const float quadrature = fabsf(cimagf(input->samples[i]));
        const float larger = in_phase > quadrature ? in_phase : quadrature;
        peak = larger > peak ? larger : peak;
        clipped += larger >= input->clip_level;
    }
    result->peak_dbfs = peak > 0 ? 2 * decibels(peak) : NAN;
    result->clipped_fraction = end > first ? (double)clipped / (double)(end - first) : 0;
}

static void add_segments(const struct fft *fft, const float *window, const float complex *samples,
                         size_t count, struct average *average)
{
    for (size_t start = 0; start + fft->size <= count; start += fft->size / OVERLAP) {
        for (size_t i = 0; i < fft->size; i++) {
            fft->input[i] = window[i] * samples[start + i];
        }
        fft_transform(fft);
        average->segments++;
        const double weight = 1 / (double)average->segments;
        for (size_t i = 0; i < fft->size; i++) {
            average->power[i] += weight * (power_of(fft->output[i]) - average->power[i]);
        }
    }
}

static double power_at(const struct spectra *spectra, const struct average *average, long bin)
{
    return average->power[(bin + spectra->size) % spectra->size];
}

static double signal_at(const struct spectra *spectra, long bin)
{
    return power_at(spectra, &spectra->on, bin) - power_at(spectra, &spectra->quiet, bin);
}

/* The noise's part in the scatter of signal_at. The signal's own ripple is what is measured. */
static double sigma_at(const struct spectra *spectra, long bin)
{
    const double on = power_at(spectra, &spectra->on, bin);
    if (spectra->quiet.segments == 0) {
        return 0;
    }
    /* A bin that was quiet by chance must not look surer than its neighbours. */
    enum { NEIGHBOURS = 16 };
    double around = 0;
    for (long near = bin - NEIGHBOURS; near <= bin + NEIGHBOURS; near++) {
        around += power_at(spectra, &spectra->quiet, near) / (2 * NEIGHBOURS + 1);
    }
    const double noise = fmax(around, power_at(spectra, &spectra->quiet, bin));
    const double larger = fmax(on, noise);
    return sqrt((noise * (2 * larger - noise) / (double)spectra->on.segments +
                 noise * noise / (double)spectra->quiet.segments) /
                independent_share);
}

static double mask_dbc(const struct spectrum_request *request, double offset_hz)
{
    const double distance_hz = fabs(offset_hz);
    for (size_t i = 1; i < request->corner_count; i++) {
        const struct mask_corner *inner = &request->corners[i - 1];
        const struct mask_corner *outer = &request->corners[i];
        if (distance_hz < outer->offset_hz) {
            return inner->level_dbc + (outer->level_dbc - inner->level_dbc) *
                                          (distance_hz - inner->offset_hz) /
                                          (outer->offset_hz - inner->offset_hz);
        }
    }
    return request->corners[request->corner_count - 1].level_dbc;
}

static struct estimate judge_excess(const struct spectra *spectra,
                                    const struct spectrum_request *request)
{
    /* Over the mask, at the worst bin: as seen, at least, at least were there no image, at most. */
    double seen = floor_ratio;
    double least = floor_ratio;
    double least_with_image = floor_ratio;
    double most = floor_ratio;
    for (long bin = spectra->first_bin; bin <= spectra->last_bin; bin++) {
        const double offset_hz = (double)bin * spectra->bin_hz - request->carrier_hz;
        const double allowed = spectra->burst_power * pow(10, mask_dbc(request, offset_hz) / 10);
        const double signal = signal_at(spectra, bin);
        const double doubt = worst_bin_sigmas * sigma_at(spectra, bin);
        const double image = image_ratio * fmax(signal_at(spectra, -bin), 0);
        seen = fmax(seen, signal / allowed);
        least = fmax(least, (signal - doubt - image) / allowed);
        least_with_image = fmax(least_with_image, (signal - doubt) / allowed);
        most = fmax(most, (signal + doubt) / allowed);
    }
    const double low_db = decibels(least) - method_db;
    const double high_db = decibels(most) + method_db;
    const enum hindrance hindrance =
        least_with_image / least > most / least_with_image ? HINDRANCE_RECEIVER : HINDRANCE_NOISE;
    if (low_db < 0 && high_db - low_db > widest_interval_db) {
        return (struct estimate){.value = decibels(seen),
                                 .uncertainty = high_db - decibels(seen),
                                 .hindrance = hindrance,
                                 .is_upper_bound = true};
    }
    return (struct estimate){.value = (low_db + high_db) / 2,
                             .uncertainty = (high_db - low_db) / 2,
                             .hindrance = hindrance};
}

/* Each point is the highest of its bins, noise and all, as an analyser would show it. */
static void draw(const struct spectra *spectra, const struct spectrum_request *request,
                 struct burst_measurement *result)
{
    const long step = (spectra->last_bin - spectra->first_bin) / TRACE_POINTS + 1;
    for (long first = spectra->first_bin; first <= spectra->last_bin; first += step) {
        long highest = first;
        for (long bin = first; bin < first + step && bin <= spectra->last_bin; bin++) {
            if (power_at(spectra, &spectra->on, bin) > power_at(spectra, &spectra->on, highest)) {
                highest = bin;
            }
        }
        const double offset_hz = (double)highest * spectra->bin_hz - request->carrier_hz;
        const double ratio = power_at(spectra, &spectra->on, highest) / spectra->burst_power;
        const double drawn_hz = request->is_mirrored ? -offset_hz : offset_hz;
        trace_add(&result->spectrum, drawn_hz, decibels(fmax(ratio, floor_ratio)));
        trace_add(&result->mask, drawn_hz, mask_dbc(request, offset_hz));
    }
}

static void assess(const struct burst_samples *input, const struct spectrum_request *request,
                   struct spectra *spectra, struct burst_measurement *result)
{
    /* The masks hold within the band. All their corners are judged, wherever the carrier is. */
    const double reach_hz = request->corners[request->corner_count - 1].offset_hz;
    const double flat_hz = flat_share * input->rate_hz / 2;
    const double band_hz = (request->is_mirrored ? -1 : 1) * (BAND_CENTER_HZ - input->center_hz);
    const bool is_in_band = fabs(request->carrier_hz - band_hz) < BAND_WIDTH_HZ / 2;
    const double middle_hz = is_in_band ? band_hz : request->carrier_hz;
    const double low_hz = fmin(middle_hz - BAND_WIDTH_HZ / 2, request->carrier_hz - reach_hz);
    const double high_hz = fmax(middle_hz + BAND_WIDTH_HZ / 2, request->carrier_hz + reach_hz);
    spectra->first_bin = lround(clamp(low_hz, -flat_hz, flat_hz) / spectra->bin_hz);
    spectra->last_bin = lround(clamp(high_hz, -flat_hz, flat_hz) / spectra->bin_hz);
    for (long bin = spectra->first_bin; bin <= spectra->last_bin; bin++) {
        spectra->burst_power += signal_at(spectra, bin) / hann_bins;
    }

    struct estimate *excess = &result->estimates[QUANTITY_MASK_EXCESS_DB];
    if (!(spectra->burst_power > 0)) {
        excess->hindrance = spectra->on.segments == 0 ? HINDRANCE_CUT_SHORT : HINDRANCE_NOISE;
        return;
    }
    draw(spectra, request, result);
    if (fabs(request->carrier_hz) + reach_hz > flat_hz) {
        excess->hindrance = HINDRANCE_BANDWIDTH;
        return;
    }
    *excess = judge_excess(spectra, request);
    if (result->clipped_fraction > harmless_clipping) {
        excess->hindrance = HINDRANCE_CLIPPING;
        excess->is_upper_bound = true;
    } else if ((double)spectra->quiet.segments * independent_share < worst_bin_sigmas * 2) {
        /* Too few to tell the receiver's noise from the beacon's. */
        excess->hindrance = HINDRANCE_CUT_SHORT;
        excess->is_upper_bound = true;
    }
}

void measure_spectrum(struct arena *arena, const struct burst_samples *input,
                      const struct spectrum_request *request, struct burst_measurement *result)
{
    measure_level(input, request->start_s, request->end_s, result);
    result->estimates[QUANTITY_MASK_EXCESS_DB] = estimate_unknown(HINDRANCE_NOISE);

    const size_t size = (size_t)lround(hann_bins * input->rate_hz / resolution_hz);
    const struct fft *fft = arena_fft(arena, size, FFT_FORWARD, FFT_ESTIMATE);
    float *window = arena_calloc(arena, size, sizeof *window);
    struct spectra spectra = {.size = (long)size,
                              .bin_hz = input->rate_hz / (double)size,
                              .on.power = arena_calloc(arena, size, sizeof(double)),
                              .quiet.power = arena_calloc(arena, size, sizeof(double))};
    for (size_t i = 0; i < fft->size; i++) {
        window[i] = (1 - crealf(phasor_of((double)i / (double)size))) / (float)size;
    }
    const size_t first = burst_sample_at(input, request->start_s);
    const size_t end = burst_sample_at(input, fmax(request->start_s, request->end_s));
    const size_t before = burst_sample_at(input, request->start_s - guard_s);
    const size_t after = burst_sample_at(input, request->end_s + guard_s);
    add_segments(fft, window, input->samples + first, end - first, &spectra.on);
    add_segments(fft, window, input->samples, before, &spectra.quiet);
    add_segments(fft, window, input->samples + after, input->count - after, &spectra.quiet);
    assess(input, request, &spectra, result);
}
