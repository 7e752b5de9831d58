#include "apps/sources/radio/soapy_device.h"

#include "apps/sources/radio/tuner.h"

#include <math.h>
#include <rtl-sdr.h>
#include <string.h>

/* An SDRplay's elements are reductions: IFGR in dB, and RFGR as the number of a state of its first
 * amplifier. Its gain is counted down from here, which puts the default half way along IFGR. */
#define SDRPLAY_UNREDUCED_DB 79.0
#define SDRPLAY_LEAST_IFGR_DB 20.0
#define SDRPLAY_MOST_IFGR_DB 59.0

/* An Airspy has a dongle's tuner, and its elements are the numbers of that tuner's steps. */
#define AIRSPY_VGA_STEP 12

/* A HackRF's module takes any gain for the LNA and reads it back, and its library rounds it down.
 */
#define HACKRF_LNA_STEP_DB 8.0
#define HACKRF_MOST_LNA_DB 40.0
#define HACKRF_VGA_STEP_DB 2.0
#define HACKRF_MOST_VGA_DB 62.0
#define HACKRF_AMP_DB 14.0
#define HACKRF_AMP_FROM_DB 52.0 /* as the module has it */

enum gain_kind { GAIN_OVERALL, GAIN_DONGLE, GAIN_SDRPLAY, GAIN_AIRSPY, GAIN_HACKRF };

static bool has_element(const SoapySDRDevice *device, const char *name)
{
    size_t count = 0;
    char **names = SoapySDRDevice_listGains(device, SOAPY_SDR_RX, 0, &count);
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        found |= strcmp(names[i], name) == 0;
    }
    SoapySDRStrings_clear(&names, count);
    return found;
}

static bool set_element(SoapySDRDevice *device, const char *name, double value)
{
    return SoapySDRDevice_setGainElement(device, SOAPY_SDR_RX, 0, name, value) == 0;
}

static enum gain_kind kind_of(const SoapySDRDevice *device, uint32_t tuner)
{
    char *driver = SoapySDRDevice_getDriverKey(device);
    const char *key = driver != NULL ? driver : "";
    const enum gain_kind kind = tuner != RTLSDR_TUNER_UNKNOWN    ? GAIN_DONGLE
                                : has_element(device, "IFGR")    ? GAIN_SDRPLAY
                                : strcasecmp(key, "airspy") == 0 ? GAIN_AIRSPY
                                : strcasecmp(key, "hackrf") == 0 ? GAIN_HACKRF
                                                                 : GAIN_OVERALL;
    SoapySDR_free(driver);
    return kind;
}

struct lna_state {
    double highest; /* which tells the model */
    double number;
    double reduction_db; /* at 406 MHz */
};

/* Each model's states differ. The one nearest to 20 dB is enough to carry on where IFGR ends. */
static struct lna_state sdrplay_reduced_state(const SoapySDRDevice *device)
{
    static const struct lna_state models[] = {
        {.highest = 3, .number = 2, .reduction_db = 19},  /* RSP1 */
        {.highest = 8, .number = 3, .reduction_db = 21},  /* RSP2 */
        {.highest = 9, .number = 3, .reduction_db = 18},  /* RSP1A, RSP1B and RSPduo */
        {.highest = 27, .number = 6, .reduction_db = 18}, /* RSPdx */
    };
    const double highest =
        SoapySDRDevice_getGainElementRange(device, SOAPY_SDR_RX, 0, "RFGR").maximum;
    for (size_t i = 0; i < sizeof models / sizeof models[0]; i++) {
        if (models[i].highest == highest) {
            return models[i];
        }
    }
    return (struct lna_state){0};
}

static bool set_sdrplay(SoapySDRDevice *device, double step_db)
{
    const double reduction_db = SDRPLAY_UNREDUCED_DB - step_db;
    const struct lna_state lna =
        reduction_db > SDRPLAY_MOST_IFGR_DB ? sdrplay_reduced_state(device) : (struct lna_state){0};
    return set_element(device, "RFGR", lna.number) &&
           set_element(device, "IFGR", reduction_db - lna.reduction_db);
}

/* librtlsdr's steps raise the LNA and the mixer in turn. */
static bool set_airspy(SoapySDRDevice *device, double step_db)
{
    const struct gain_steps steps = tuner_gain_steps(RTLSDR_TUNER_R820T);
    const double step = (double)gain_steps_nearest(&steps, step_db);
    return set_element(device, "LNA", ceil(step / 2)) &&
           set_element(device, "MIX", floor(step / 2)) &&
           set_element(device, "VGA", AIRSPY_VGA_STEP);
}

/* About two thirds go to the LNA, as in the module. */
static bool set_hackrf(SoapySDRDevice *device, double step_db)
{
    const double amp_db = step_db >= HACKRF_AMP_FROM_DB ? HACKRF_AMP_DB : 0;
    const double rest_db = step_db - amp_db;
    const double lna_db =
        fmin(HACKRF_LNA_STEP_DB * floor(rest_db * 2 / 3 / HACKRF_LNA_STEP_DB), HACKRF_MOST_LNA_DB);
    return set_element(device, "AMP", amp_db) && set_element(device, "LNA", lna_db) &&
           set_element(device, "VGA", rest_db - lna_db);
}

static struct gain_steps even_steps(double lowest_db, double highest_db, double step_db)
{
    const double span_db = fmax(highest_db - lowest_db, 0);
    step_db *= fmax(ceil(span_db / step_db / (MAX_GAIN_STEPS - 1)), 1);
    struct gain_steps steps = {0};
    for (; steps.count < MAX_GAIN_STEPS && (double)steps.count * step_db <= span_db;
         steps.count++) {
        steps.db[steps.count] = lowest_db + (double)steps.count * step_db;
    }
    return steps;
}

struct gain_steps soapy_gain_steps(const SoapySDRDevice *device, uint32_t tuner)
{
    switch (kind_of(device, tuner)) {
    case GAIN_DONGLE:
        return tuner_gain_steps(tuner);
    case GAIN_AIRSPY:
        return tuner_gain_steps(RTLSDR_TUNER_R820T);
    case GAIN_SDRPLAY:
        return even_steps(SDRPLAY_UNREDUCED_DB - SDRPLAY_MOST_IFGR_DB -
                              sdrplay_reduced_state(device).reduction_db,
                          SDRPLAY_UNREDUCED_DB - SDRPLAY_LEAST_IFGR_DB, 1);
    case GAIN_HACKRF:
        return even_steps(0, HACKRF_AMP_DB + HACKRF_MOST_LNA_DB + HACKRF_MOST_VGA_DB,
                          HACKRF_VGA_STEP_DB);
    default: {
        const SoapySDRRange range = SoapySDRDevice_getGainRange(device, SOAPY_SDR_RX, 0);
        return even_steps(range.minimum, range.maximum, fmax(range.step, 1));
    }
    }
}

double soapy_gain_set(SoapySDRDevice *device, uint32_t tuner, double step_db)
{
    switch (kind_of(device, tuner)) {
    case GAIN_DONGLE:
        /* The module cuts the gain down to whole tenths, and does not know the tuner's steps. */
        return set_element(device, "TUNER", step_db + copysign(0.01, step_db)) ? step_db : NAN;
    case GAIN_SDRPLAY:
        return set_sdrplay(device, step_db) ? step_db : NAN;
    case GAIN_AIRSPY:
        return set_airspy(device, step_db) ? step_db : NAN;
    case GAIN_HACKRF:
        return set_hackrf(device, step_db) ? step_db : NAN;
    default:
        return SoapySDRDevice_setGain(device, SOAPY_SDR_RX, 0, step_db) == 0
                   ? SoapySDRDevice_getGain(device, SOAPY_SDR_RX, 0)
                   : NAN;
    }
}
