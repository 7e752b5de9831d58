#include "apps/sources/radio/soapy_device.h"

#include "util/buffer.h"

#include <SoapySDR/Formats.h>
#include <math.h>
#include <string.h>

/* A synthesiser's steps are finer than this. A device that lands further off cannot go there. */
#define TUNING_TOLERANCE_HZ 10e3

/* Of an Airspy, a Pluto, a LimeSDR, a bladeRF or an SDRplay, whatever their samples are widened to.
 */
enum { USUAL_CONVERTER_BITS = 12 };

static bool refused(const char *option, struct error *error)
{
    return fail(error, "cannot set %s: %s", option, SoapySDRDevice_lastError());
}

double soapy_nearest_rate_hz(const SoapySDRRange *ranges, size_t count, double wanted_hz)
{
    double above_hz = NAN;
    double below_hz = NAN;
    for (size_t i = 0; i < count; i++) {
        const SoapySDRRange range = ranges[i];
        double rate_hz = fmax(wanted_hz, range.minimum);
        if (range.step > 0) {
            rate_hz = range.minimum + ceil((rate_hz - range.minimum) / range.step) * range.step;
        }
        rate_hz = fmin(rate_hz, range.maximum);
        if (rate_hz >= wanted_hz && rate_hz <= HIGHEST_RATE_HZ) {
            above_hz = fmin(above_hz, rate_hz);
        } else if (rate_hz < wanted_hz && rate_hz >= LOWEST_RATE_HZ) {
            below_hz = fmax(below_hz, rate_hz);
        }
    }
    return isnan(above_hz) ? below_hz : above_hz;
}

static void list_ranges(struct buffer *list, const SoapySDRRange *ranges, size_t count, double unit,
                        const char *suffix)
{
    for (size_t i = 0; i < count; i++) {
        buffer_printf(list, "%s%.7g%s", i > 0 ? ", " : "", ranges[i].minimum / unit, suffix);
        if (ranges[i].maximum > ranges[i].minimum) {
            buffer_printf(list, " to %.7g%s", ranges[i].maximum / unit, suffix);
        }
    }
}

static bool choose_rate(const SoapySDRDevice *device, const struct tuning *tuning, double *rate_hz,
                        struct error *error)
{
    size_t count = 0;
    SoapySDRRange *ranges = SoapySDRDevice_getSampleRateRange(device, SOAPY_SDR_RX, 0, &count);
    const double wanted_hz = tuning_sampling(tuning).rate_hz;
    *rate_hz = count > 0 ? soapy_nearest_rate_hz(ranges, count, wanted_hz) : wanted_hz;
    const bool found = isnan(tuning->rate_hz) ? !isnan(*rate_hz) : fabs(*rate_hz - wanted_hz) < 1;
    if (!found) {
        struct buffer list = {0};
        list_ranges(&list, ranges, count, 1e3, "k");
        fail(error, "--rate must be from 240k to 10M, and one of the device's: %s",
             buffer_text(&list));
        buffer_free(&list);
    }
    SoapySDR_free(ranges);
    return found;
}

/* Most modules read back whatever they were asked for, so only this shows that they cannot. */
static bool check_reach(const SoapySDRDevice *device, double center_hz, struct error *error)
{
    size_t count = 0;
    SoapySDRRange *ranges = SoapySDRDevice_getFrequencyRange(device, SOAPY_SDR_RX, 0, &count);
    bool reaches = count == 0;
    for (size_t i = 0; i < count; i++) {
        reaches |= center_hz >= ranges[i].minimum && center_hz <= ranges[i].maximum;
    }
    if (!reaches) {
        struct buffer list = {0};
        list_ranges(&list, ranges, count, 1e6, "");
        fail(error,
             "it cannot tune to %.3f MHz, only to %s MHz; use another radio, or a converter and "
             "--frequency",
             center_hz / 1e6, buffer_text(&list));
        buffer_free(&list);
    }
    SoapySDR_free(ranges);
    return reaches;
}

/* Few modules can correct a crystal, so its error is allowed for here. */
static bool set_sampling(SoapySDRDevice *device, const struct tuning *tuning,
                         struct stream *sampling, struct error *error)
{
    double rate_hz = 0;
    if (!choose_rate(device, tuning, &rate_hz, error)) {
        return false;
    }
    const double crystal = 1 + round(tuning->ppm) * 1e-6;
    const double center_hz = round(tuning_center_hz(tuning, rate_hz) / crystal);
    if (!check_reach(device, center_hz, error)) {
        return false;
    }
    /* The frequency comes before the rate, as for a local dongle. */
    if (SoapySDRDevice_setFrequency(device, SOAPY_SDR_RX, 0, center_hz, NULL) != 0) {
        return refused("--frequency", error);
    }
    if (SoapySDRDevice_setSampleRate(device, SOAPY_SDR_RX, 0, rate_hz) != 0) {
        return refused("--rate", error);
    }
    /* Some modules leave the filter as it was. The band is within the middle half of the rate. */
    const double filter_hz = SoapySDRDevice_getBandwidth(device, SOAPY_SDR_RX, 0);
    if (filter_hz > 0 && (filter_hz < rate_hz / 2 || filter_hz > 2 * rate_hz)) {
        SoapySDRDevice_setBandwidth(device, SOAPY_SDR_RX, 0, rate_hz);
    }
    const double tuned_hz = SoapySDRDevice_getFrequency(device, SOAPY_SDR_RX, 0);
    if (!(fabs(tuned_hz - center_hz) <= TUNING_TOLERANCE_HZ)) {
        return fail(error, "cannot set --frequency: asked for %.4f MHz, it tuned to %.4f MHz",
                    center_hz / 1e6, tuned_hz / 1e6);
    }
    rate_hz = SoapySDRDevice_getSampleRate(device, SOAPY_SDR_RX, 0);
    if (!(rate_hz >= LOWEST_RATE_HZ && rate_hz <= HIGHEST_RATE_HZ)) {
        return fail(error, "cannot set --rate: it chose %g kS/s", rate_hz / 1e3);
    }
    sampling->center_hz = tuned_hz * crystal;
    sampling->rate_hz = fmin(rate_hz * crystal, HIGHEST_RATE_HZ);
    return true;
}

static bool set_gain(SoapySDRDevice *device, double wanted_db, uint32_t tuner,
                     struct radio_info *info, struct error *error)
{
    const bool automatic = isnan(wanted_db);
    const struct gain_steps *steps = &info->gain_steps;
    info->gain_steps = soapy_gain_steps(device, tuner);
    if (SoapySDRDevice_hasGainMode(device, SOAPY_SDR_RX, 0)) {
        if (SoapySDRDevice_setGainMode(device, SOAPY_SDR_RX, 0, automatic) != 0) {
            return refused("--gain", error);
        }
    } else if (automatic) {
        return fail(error, "it has no automatic gain; give --gain in dB");
    }
    if (automatic) {
        return true;
    }
    info->gain_db = soapy_gain_set(device, tuner, steps->db[gain_steps_nearest(steps, wanted_db)]);
    return !isnan(info->gain_db) || refused("--gain", error);
}

/* 16 bits hold all that most devices give, in half the memory. */
static void choose_format(const SoapySDRDevice *device, struct radio_info *info)
{
    double full_scale = 0;
    char *native = SoapySDRDevice_getNativeStreamFormat(device, SOAPY_SDR_RX, 0, &full_scale);
    const size_t size = native != NULL ? SoapySDR_formatToSize(native) : SIZE_MAX;
    SoapySDR_free(native);
    info->sampling.format = size <= sample_format_bytes(SAMPLE_CS16) ? SAMPLE_CS16 : SAMPLE_CF32;
    info->converter_bits = size <= sample_format_bytes(SAMPLE_CS8) ? 8 : USUAL_CONVERTER_BITS;
}

/* Each module has a name of its own for it: biastee, biasT_ctrl, biastee_rx, and on a HackRF, whose
 * one socket serves both ways, bias_tx. */
bool soapy_set_bias_tee(SoapySDRDevice *device, bool on)
{
    static const char *const keys[] = {"biastee", "biasT_ctrl", "biastee_rx", "bias_tx"};
    size_t count = 0;
    SoapySDRArgInfo *settings = SoapySDRDevice_getSettingInfo(device, &count);
    bool set = false;
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < sizeof keys / sizeof keys[0] && !set; k++) {
            set = strcmp(settings[i].key, keys[k]) == 0 &&
                  SoapySDRDevice_writeSetting(device, keys[k], on ? "true" : "false") == 0;
        }
    }
    SoapySDRArgInfoList_clear(settings, count);
    return set;
}

bool soapy_tune(SoapySDRDevice *device, const struct tuning *tuning, uint32_t tuner,
                struct radio_info *info, struct error *error)
{
    choose_format(device, info);
    return set_sampling(device, tuning, &info->sampling, error) &&
           set_gain(device, tuning->gain.db, tuner, info, error) &&
           (!tuning->bias_tee || soapy_set_bias_tee(device, true) ||
            fail(error, "cannot set --bias-tee: it has none that rx406 knows"));
}
