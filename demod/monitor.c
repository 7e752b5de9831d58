#include "demod/monitor.h"

#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

#include <string.h>

static const double line_s = 0.1;
/* The noise floor follows with a time constant of this many measurements. */
static const double floor_memory = 10;
/* With no waterfall to draw, one line in this many is enough for the noise floor. */
enum { FLOOR_ONLY_STRIDE = 5 };
static const float outside_dbfs_hz = -200;

size_t band_bin(const struct band *band, double frequency_hz)
{
    const double held_hz = clamp(frequency_hz, band->low_hz, band->high_hz);
    return (size_t)lround(PERIODOGRAM_BINS * (0.5 + held_hz / BAND_RATE_HZ));
}

double band_median_density(const struct band *band, const float power[PERIODOGRAM_BINS],
                           double low_hz, double high_hz)
{
    float values[PERIODOGRAM_BINS];
    const size_t low = band_bin(band, low_hz);
    const size_t count = band_bin(band, high_hz) + 1 - low;
    memcpy(values, power + low, count * sizeof *power);
    return quantile(values, count, 0.5) / BAND_RATE_HZ;
}

static void draw_line(const struct monitor *monitor, const float power[PERIODOGRAM_BINS])
{
    const struct band *band = monitor->band;
    struct spectrum line = {.offset_s = band_seconds(monitor->next) + band->lost_s,
                            .frequency_hz = band->center_hz + band->watched_hz};
    const double step_hz = BAND_WIDTH_HZ / SPECTRUM_BINS;
    for (size_t i = 0; i < SPECTRUM_BINS; i++) {
        const double low_hz = band->watched_hz - BAND_WIDTH_HZ / 2 + (double)i * step_hz;
        /* Two looks in each column, so that no carrier falls between columns. */
        const float peak = fmaxf(power[band_bin(band, low_hz + step_hz / 4)],
                                 power[band_bin(band, low_hz + 3 * step_hz / 4)]);
        const bool held = low_hz >= band->low_hz && low_hz + step_hz <= band->high_hz && peak > 0;
        line.density_dbfs_hz[i] = held ? (float)decibels(peak / BAND_RATE_HZ) : outside_dbfs_hz;
    }
    monitor->config->on_spectrum(monitor->config->context, &line);
}

void monitor_execute(struct monitor *monitor)
{
    const struct band *band = monitor->band;
    const int64_t length = band_samples(line_s);
    const int64_t stride =
        monitor->config->on_spectrum != NULL ? length : FLOOR_ONLY_STRIDE * length;
    for (; monitor->next + length <= ring_head(monitor->input); monitor->next += stride) {
        float power[PERIODOGRAM_BINS];
        if (periodogram_execute(band->periodogram, monitor->input, monitor->next, (size_t)length,
                                power) < 1) {
            continue;
        }
        const double density =
            band_median_density(band, power, band->watched_hz - BAND_WIDTH_HZ / 2,
                                band->watched_hz + BAND_WIDTH_HZ / 2);
        /* Averaged in decibels, so that one strong burst barely moves it. */
        const double before = monitor->noise_density > 0 ? monitor->noise_density : density;
        monitor->noise_density = before > 0 ? before * pow(density / before, 1 / floor_memory) : 0;
        if (monitor->config->on_spectrum != NULL) {
            draw_line(monitor, power);
        }
    }
}
