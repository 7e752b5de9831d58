/* Measures how a radio's samples use its converter, and judges the gain by that. It reads no clock.
 */
#include "apps/sources/gain/gain_control.h"

#include "apps/sources/capture/encoding.h"
#include "decoder/air.h"
#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/quantile.h"

#include <stdlib.h>
#include <string.h>

/* Each reading is four short spectra, so that the gauge costs next to nothing. */
enum { LOOKS = 4, MOST_BINS = 16384 };
#define WIDEST_BIN_HZ 1e3
/* Of a bin of noise, summed over the looks: a gamma distribution of shape 4. */
#define MEDIAN_OVER_MEAN 0.918
#define HANN_POWER 0.375

/* Of the values of I and Q. It is 1 % of the samples, from which a frame counts as clipped. */
#define OVERLOADED_SHARE 0.005

/* Noise at a sound gain never reaches full scale, and an impulse does so more rarely than this. */
#define TELLING_CLIPPED_SHARE 1e-3

/* Beyond any converter's range, so that a driver's NaN or infinity counts as silence. */
#define WILDEST_VALUE 1e6F

enum { LEAST_NOISE_READINGS = 3 };

struct gain_gauge {
    struct fft *fft;
    struct encoding encoding;
    size_t stride; /* in samples, from one look to the next */
    long first_band_bin;
    long last_band_bin;
    double rounding_dbfs;
    float window[MOST_BINS];

    size_t position; /* in the stride */
    size_t looks;
    float values[LOOKS * 2 * MOST_BINS];
    float power[MOST_BINS];
};

struct gain_gauge *gain_gauge_create(const struct radio_info *radio, double watched_hz)
{
    const struct stream *sampling = &radio->sampling;
    const double bins = fmin(exp2(ceil(log2(sampling->rate_hz / WIDEST_BIN_HZ))), MOST_BINS);
    struct gain_gauge *gauge = calloc(1, sizeof *gauge);
    if (gauge == NULL ||
        (gauge->fft = fft_create((size_t)bins, FFT_FORWARD, FFT_ESTIMATE)) == NULL) {
        free(gauge);
        return NULL;
    }
    const double middle = (watched_hz - sampling->center_hz) / sampling->rate_hz * bins;
    const double reach = BAND_WIDTH_HZ / 2 / sampling->rate_hz * bins;
    const double step = exp2(1.0 - radio->converter_bits);
    gauge->encoding = encoding_of_format(sampling->format);
    gauge->stride = (size_t)(GAIN_READING_S / LOOKS * sampling->rate_hz);
    gauge->first_band_bin = lround(fmax(middle - reach, -bins / 2));
    gauge->last_band_bin = lround(fmin(middle + reach, bins / 2 - 1));
    gauge->rounding_dbfs = decibels(2 * step * step / 12);
    fft_fill_window(gauge->window, gauge->fft->size, 2);
    return gauge;
}

void gain_gauge_destroy(struct gain_gauge *gauge)
{
    if (gauge != NULL) {
        fft_destroy(gauge->fft);
        free(gauge);
    }
}

void gain_gauge_reset(struct gain_gauge *gauge)
{
    gauge->position = 0;
    gauge->looks = 0;
}

/* Finite even for silence. */
static double level_db(double power)
{
    return decibels(fmax(power, 1e-30));
}

/* Bin 0 is the lowest frequency, and the bins add up to the power. */
static void take_spectrum(struct gain_gauge *gauge)
{
    const size_t bins = gauge->fft->size;
    const float scale = (float)(1 / (LOOKS * HANN_POWER * (double)bins * (double)bins));
    memset(gauge->power, 0, bins * sizeof *gauge->power);
    for (const float *look = gauge->values; look < gauge->values + LOOKS * 2 * bins;
         look += 2 * bins) {
        memcpy(gauge->fft->input, look, bins * sizeof *gauge->fft->input);
        fft_transform_windowed(gauge->fft, gauge->window);
        for (size_t i = 0; i < bins; i++) {
            gauge->power[i] += scale * power_of(gauge->fft->output[i]);
        }
    }
}

/* The size that only OVERLOADED_SHARE of the values pass, found among the highest of each few. */
static float unclipped_peak(float *values, size_t count)
{
    enum { FEW = 16 };
    for (size_t group = 0; group < count / FEW; group++) {
        float highest = 0;
        for (size_t i = group * FEW; i < (group + 1) * FEW; i++) {
            highest = fabsf(values[i]) > highest ? fabsf(values[i]) : highest;
        }
        values[group] = highest;
    }
    return fminf(quantile(values, count / FEW, 1 - FEW * OVERLOADED_SHARE), CLIPPED_LEVEL);
}

/* A sine of amplitude A is past full scale for the share (2 / pi) acos(1 / A) of the time. */
static void read_peak(struct gain_gauge *gauge, struct gain_reading *reading)
{
    const size_t count = LOOKS * 2 * gauge->fft->size;
    unsigned clipped_values = 0;
    unsigned clipped_pairs = 0;
    for (size_t i = 0; i < count; i += 2) {
        const unsigned in_phase = fabsf(gauge->values[i]) >= CLIPPED_LEVEL;
        const unsigned quadrature = fabsf(gauge->values[i + 1]) >= CLIPPED_LEVEL;
        clipped_values += in_phase + quadrature;
        clipped_pairs += in_phase | quadrature;
    }
    const double share = clipped_values / (double)count;
    const double peak = share >= OVERLOADED_SHARE ? 1 / cos(M_PI / 2 * share)
                                                  : unclipped_peak(gauge->values, count);
    reading->clipped_share = 2.0 * clipped_pairs / (double)count;
    reading->peak_dbfs = level_db(peak * peak);
}

static struct gain_reading read_looks(struct gain_gauge *gauge)
{
    const size_t bins = gauge->fft->size;
    for (size_t i = 0; i < LOOKS * 2 * bins; i++) {
        gauge->values[i] = fabsf(gauge->values[i]) <= WILDEST_VALUE ? gauge->values[i] : 0;
    }
    take_spectrum(gauge);
    double power = 0;
    double band = 0;
    for (size_t i = 0; i < bins; i++) {
        const long bin = (long)i - (long)bins / 2;
        power += gauge->power[i];
        band += bin >= gauge->first_band_bin && bin <= gauge->last_band_bin ? gauge->power[i] : 0;
    }
    /* Every radio's filter is flat over the middle half. */
    const double noise =
        quantile(gauge->power + bins / 4, bins / 2, 0.5) / MEDIAN_OVER_MEAN * (double)bins;
    struct gain_reading reading = {.power_dbfs = level_db(power),
                                   .band_dbfs = level_db(band),
                                   .margin_db = level_db(noise) - gauge->rounding_dbfs};
    read_peak(gauge, &reading);
    return reading;
}

bool gain_gauge_take(struct gain_gauge *gauge, const void *samples, size_t count,
                     struct gain_reading *reading)
{
    const size_t bins = gauge->fft->size;
    const uint8_t *bytes = samples;
    bool has_read = false;
    while (count > 0) {
        const bool is_looking = gauge->position < bins;
        const size_t part =
            smaller_size(count, (is_looking ? bins : gauge->stride) - gauge->position);
        if (is_looking) {
            encoding_to_floats(gauge->encoding, bytes, 2 * part,
                               gauge->values + 2 * (gauge->looks * bins + gauge->position));
        }
        bytes += part * 2 * gauge->encoding.bytes;
        count -= part;
        gauge->position = (gauge->position + part) % gauge->stride;
        if (is_looking && gauge->position == bins && ++gauge->looks == LOOKS) {
            *reading = read_looks(gauge);
            gauge->looks = 0;
            has_read = true;
        }
    }
    return has_read;
}

void gain_history_add(struct gain_history *history, const struct gain_reading *reading)
{
    history->count += history->count < GAIN_HISTORY_READINGS;
    memmove(history->readings + 1, history->readings, (history->count - 1) * sizeof *reading);
    history->readings[0] = *reading;
}

double gain_history_margin_db(const struct gain_history *history)
{
    float margins_db[GAIN_HISTORY_READINGS];
    size_t count = 0;
    for (size_t i = 0; i < history->count; i++) {
        if (history->readings[i].peak_dbfs < 0) {
            margins_db[count++] = (float)history->readings[i].margin_db;
        }
    }
    return count >= LEAST_NOISE_READINGS ? quantile(margins_db, count, 0.5) : NAN;
}

void gain_history_judge(const struct gain_history *history, const struct gain_steps *steps,
                        struct gain_status *status)
{
    double clipped_share = 0;
    double peak_dbfs = -INFINITY;
    for (size_t i = 0; i < history->count; i++) {
        clipped_share += history->readings[i].clipped_share / (double)history->count;
        peak_dbfs = fmax(peak_dbfs, history->readings[i].peak_dbfs);
    }
    const double margin_db = gain_history_margin_db(history);
    double change_db = 0;
    status->verdict = isnan(margin_db) ? GAIN_UNJUDGED : GAIN_GOOD;
    if (clipped_share >= TELLING_CLIPPED_SHARE) {
        status->verdict = GAIN_HIGH;
        change_db = -fmin(fmax(peak_dbfs, 0) + HEADROOM_DB, LONGEST_CUT_DB);
    } else if (margin_db < LEAST_MARGIN_DB && peak_dbfs < -HEADROOM_DB) {
        status->verdict = GAIN_LOW;
        change_db = fmin(AIMED_MARGIN_DB - fmax(margin_db, 0), -peak_dbfs - HEADROOM_DB);
    }
    const double gain_db = isnan(status->db) ? DEFAULT_GAIN_DB : status->db;
    const double advised_db =
        steps->count > 0 ? clamp(gain_db + change_db, steps->db[0], steps->db[steps->count - 1])
                         : fmax(gain_db + change_db, 0);
    status->advised_db = (advised_db - gain_db) * change_db > 0 ? advised_db : NAN;
}
