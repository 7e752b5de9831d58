/* Any receiver that SoapySDR has a module for. Once it has opened a device that has a serial
 * number, it opens only that one again. */
#include "apps/sources/radio/driver.h"
#include "apps/sources/radio/gap_finder.h"
#include "apps/sources/radio/inventory.h"
#include "apps/sources/radio/soapy_device.h"
#include "util/thread.h"

#include <SoapySDR/Formats.h>
#include <SoapySDR/Logger.h>
#include <SoapySDR/Modules.h>
#include <stdio.h>
#include <string.h>

#define PLUTO_DRIVER "plutosdr"

/* libiio takes this for its one USB device. No address matches it, so the module lists none. */
#define SOLE_USB_URI "usb:"

enum { MAX_DEVICE_LENGTH = 255, READ_SAMPLES = 65536, READ_TIMEOUT_US = 100000 };

/* An unplugged Pluto times out at once, which would take a whole core. */
#define EMPTY_READ_PAUSE_S 0.001

struct soapy {
    struct radio_state state;
    SoapySDRKwargs arguments;
    bool known;         /* it has been opened, and the arguments hold its serial number */
    bool is_sole_pluto; /* it has been opened as the only one on USB */
    SoapySDRDevice *device;
    SoapySDRStream *stream;
    enum sample_format format;
    uint32_t tuner;                 /* unknown, but for a dongle */
    double nominal_rate_hz;         /* by the device's own crystal */
    float floats[2 * READ_SAMPLES]; /* the one format that every module gives, at one scale */
    int16_t integers[2 * READ_SAMPLES];
};

static const char *value_of(const SoapySDRKwargs *arguments, const char *key)
{
    const char *value = SoapySDRKwargs_get(arguments, key);
    return value != NULL ? value : "";
}

/* Without a driver's name SoapySDR asks every module for its devices, and some search the network.
 */
static bool parse(const char *device, struct endpoint *endpoint, struct error *error)
{
    (void)endpoint;
    if (strlen(device) > MAX_DEVICE_LENGTH) {
        return fail(error, "expected at most %d characters", MAX_DEVICE_LENGTH);
    }
    SoapySDRKwargs arguments = SoapySDRKwargs_fromString(after_scheme(device, SOAPY_SCHEME));
    const bool names_driver = *value_of(&arguments, "driver") != '\0';
    SoapySDRKwargs_clear(&arguments);
    return names_driver || fail(error, "name the driver, as in " SOAPY_SCHEME "driver=airspy; "
                                       "'SoapySDRUtil --info' lists those installed");
}

static bool has_driver(const struct soapy *soapy, const char *driver)
{
    return strcmp(value_of(&soapy->arguments, "driver"), driver) == 0;
}

static bool is_dongle(const struct soapy *soapy)
{
    return has_driver(soapy, "rtlsdr");
}

/* The module says only that it cannot open a dongle, and takes any model for ready. */
static bool examine_dongle(const struct soapy *soapy, uint32_t *tuner, struct error *error)
{
    struct inventory inventory;
    inventory_take(&inventory);
    const char *serial = value_of(&soapy->arguments, "serial");
    for (size_t i = 0; i < inventory.count; i++) {
        const struct dongle *dongle = &inventory.dongles[i];
        if (*serial == '\0' || strcmp(serial, dongle->serial) == 0) {
            rtlsdr_dev_t *device = NULL;
            const enum fault fault = dongle_open(dongle, &device);
            if (fault != FAULT_NONE) {
                return dongle_fail(dongle, fault, error);
            }
            *tuner = rtlsdr_get_tuner_type(device);
            rtlsdr_close(device);
            dongle_warn(dongle);
            break;
        }
    }
    return true;
}

/* Asks only the named driver. `serial` is the device's, or "". */
static bool make_device(struct soapy *soapy, char serial[DONGLE_STRING_SIZE], struct error *error)
{
    size_t count = 0;
    SoapySDRKwargs *found = SoapySDRDevice_enumerate(&soapy->arguments, &count);
    snprintf(serial, DONGLE_STRING_SIZE, "%s", count > 0 ? value_of(found, "serial") : "");
    SoapySDRKwargsList_clear(found, count);
    /* Some modules open what they cannot list. Others would take any device in place of ours. */
    const bool may_try = count > 0 || *value_of(&soapy->arguments, "serial") == '\0';
    soapy->device = may_try ? SoapySDRDevice_make(&soapy->arguments) : NULL;
    if (soapy->device != NULL) {
        return true;
    }
    if (count > 0) {
        return fail(error,
                    "cannot open it: %s; check that no other program holds it, and that its "
                    "udev rules admit this user",
                    SoapySDRDevice_lastError());
    }
    if (soapy->known) {
        return fail(error, "the device with serial number %s is not plugged in",
                    value_of(&soapy->arguments, "serial"));
    }
    return fail(error,
                "no such device found; check that it is plugged in and free, and that "
                "'SoapySDRUtil --info' lists the driver %s",
                value_of(&soapy->arguments, "driver"));
}

/* A Pluto gets a new USB address each time that it is plugged in. Its module lists the devices
 * once, keeps that list for good, and has it override the arguments. This loads the module afresh,
 * if the system lets it be unloaded. */
static void pluto_forget_addresses(void)
{
    size_t count = 0;
    char **paths = SoapySDR_listModules(&count);
    for (size_t i = 0; i < count; i++) {
        SoapySDRKwargs drivers = SoapySDR_getLoaderResult(paths[i]);
        if (SoapySDRKwargs_get(&drivers, PLUTO_DRIVER) != NULL) {
            SoapySDR_free(SoapySDR_unloadModule(paths[i]));
            SoapySDR_free(SoapySDR_loadModule(paths[i]));
        }
        SoapySDRKwargs_clear(&drivers);
    }
    SoapySDRStrings_clear(&paths, count);
}

/* Opens the only Pluto on USB in a way that the module does not remember. NULL if there is not just
 * one, or if the arguments say which to take. */
static SoapySDRDevice *pluto_make_sole(const SoapySDRKwargs *arguments)
{
    if (SoapySDRKwargs_get(arguments, "uri") != NULL ||
        SoapySDRKwargs_get(arguments, "hostname") != NULL ||
        SoapySDRKwargs_get(arguments, "serial") != NULL) {
        return NULL;
    }
    SoapySDRKwargs sole = {0};
    for (size_t i = 0; i < arguments->size; i++) {
        SoapySDRKwargs_set(&sole, arguments->keys[i], arguments->vals[i]);
    }
    SoapySDRDevice *device =
        SoapySDRKwargs_set(&sole, "uri", SOLE_USB_URI) == 0 && sole.size > arguments->size
            ? SoapySDRDevice_make(&sole)
            : NULL;
    SoapySDRKwargs_clear(&sole);
    return device;
}

static bool make_pluto(struct soapy *soapy, char serial[DONGLE_STRING_SIZE], struct error *error)
{
    *serial = '\0';
    pluto_forget_addresses();
    soapy->device = pluto_make_sole(&soapy->arguments);
    soapy->is_sole_pluto |= soapy->device != NULL;
    if (soapy->is_sole_pluto) {
        return soapy->device != NULL ||
               fail(error, "the Pluto is not plugged in, or is not the only one");
    }
    struct error cause;
    return make_device(soapy, serial, &cause) ||
           fail(error, "%s. If a Pluto stays away after it was plugged in again, restart rx406",
                cause.text);
}

static bool start_stream(struct soapy *soapy, double rate_hz, struct error *error)
{
    SoapySDRKwargs options = {0};
    if (is_dongle(soapy)) {
        /* Its own buffers last up to half a second, which would blur the time stamps. */
        char bytes[16];
        snprintf(bytes, sizeof bytes, "%u", dongle_transfer_bytes(rate_hz));
        SoapySDRKwargs_set(&options, "bufflen", bytes);
    }
    soapy->stream = SoapySDRDevice_setupStream(soapy->device, SOAPY_SDR_RX, SOAPY_SDR_CF32,
                                               (const size_t[]){0}, 1, &options);
    SoapySDRKwargs_clear(&options);
    if (soapy->stream == NULL) {
        return fail(error, "cannot set up its stream: %s", SoapySDRDevice_lastError());
    }
    const int result = SoapySDRDevice_activateStream(soapy->device, soapy->stream, 0, 0, 0);
    return result == 0 || fail(error, "cannot start its stream: %s", SoapySDR_errToStr(result));
}

static void close_device(void *context)
{
    struct soapy *soapy = context;
    if (soapy->stream != NULL) {
        SoapySDRDevice_deactivateStream(soapy->device, soapy->stream, 0, 0);
        SoapySDRDevice_closeStream(soapy->device, soapy->stream);
    }
    if (soapy->device != NULL) {
        if (soapy->state.tuning.bias_tee) {
            soapy_set_bias_tee(soapy->device, false);
        }
        SoapySDRDevice_unmake(soapy->device);
    }
    soapy->stream = NULL;
    soapy->device = NULL;
}

/* SoapySDR's own handler would wait for a stalled standard error. */
static void on_log(const SoapySDRLogLevel level, const char *message)
{
    if (level <= SOAPY_SDR_WARNING) {
        notice("SoapySDR: %s", message);
    }
}

static bool open_device(void *context, struct radio_info *info, struct error *error)
{
    struct soapy *soapy = context;
    if (soapy->arguments.size == 0) {
        SoapySDR_registerLogHandler(on_log);
        soapy->arguments =
            SoapySDRKwargs_fromString(after_scheme(soapy->state.tuning.device, SOAPY_SCHEME));
    }
    char serial[DONGLE_STRING_SIZE];
    soapy->tuner = RTLSDR_TUNER_UNKNOWN;
    if ((is_dongle(soapy) && !examine_dongle(soapy, &soapy->tuner, error)) ||
        !(has_driver(soapy, PLUTO_DRIVER) ? make_pluto : make_device)(soapy, serial, error) ||
        !soapy_tune(soapy->device, &soapy->state.tuning, soapy->tuner, info, error) ||
        !start_stream(soapy, info->sampling.rate_hz, error)) {
        close_device(soapy);
        return false;
    }
    if (*serial != '\0') {
        soapy->known = SoapySDRKwargs_set(&soapy->arguments, "serial", serial) == 0;
    }
    soapy->nominal_rate_hz = SoapySDRDevice_getSampleRate(soapy->device, SOAPY_SDR_RX, 0);
    soapy->format = info->sampling.format;
    char *hardware = SoapySDRDevice_getHardwareKey(soapy->device);
    snprintf(info->description, sizeof info->description, "%s (%.40s%s%.64s)",
             soapy->state.tuning.device, hardware != NULL ? hardware : "unknown",
             *serial != '\0' ? ", serial " : "", serial);
    SoapySDR_free(hardware);
    return true;
}

/* A clipped sample gets the highest code, which is how the receiver knows it. */
static int16_t to_integer(float value)
{
    if (fabsf(value) < CLIPPED_LEVEL) {
        return (int16_t)lrintf(value * -(float)INT16_MIN);
    }
    return (int16_t)(isnan(value) ? 0 : value > 0 ? INT16_MAX : -INT16_MAX);
}

static const void *convert(struct soapy *soapy, size_t count)
{
    if (soapy->format != SAMPLE_CS16) {
        return soapy->floats;
    }
    for (size_t i = 0; i < 2 * count; i++) {
        soapy->integers[i] = to_integer(soapy->floats[i]);
    }
    return soapy->integers;
}

static void stream(void *context, radio_callback *callback, void *callback_context,
                   struct error *error)
{
    struct soapy *soapy = context;
    struct gap_finder gaps = {.rate_hz = soapy->nominal_rate_hz};
    int result = 0;
    do {
        int flags = 0;
        long long time_ns = 0;
        result = SoapySDRDevice_readStream(soapy->device, soapy->stream, (void *[]){soapy->floats},
                                           READ_SAMPLES, &flags, &time_ns, READ_TIMEOUT_US);
        if (result > 0) {
            const size_t count = (size_t)result;
            const int64_t stamp_ns = time_ns;
            const struct radio_gap gap =
                gap_finder_take(&gaps, (flags & SOAPY_SDR_HAS_TIME) != 0 ? &stamp_ns : NULL, count);
            callback(callback_context, gap, convert(soapy, count),
                     count * sample_format_bytes(soapy->format));
        } else if (result == SOAPY_SDR_OVERFLOW) {
            gaps.has_overflowed = true;
        } else {
            sleep_for(EMPTY_READ_PAUSE_S);
        }
    } while (!atomic_load(&soapy->state.cancelled) &&
             (result >= 0 || result == SOAPY_SDR_TIMEOUT || result == SOAPY_SDR_OVERFLOW));
    fail(error, "the stream failed (%s)", SoapySDR_errToStr(result));
}

static double set_gain(void *context, double step_db)
{
    const struct soapy *soapy = context;
    return soapy_gain_set(soapy->device, soapy->tuner, step_db);
}

static void destroy(void *context)
{
    struct soapy *soapy = context;
    SoapySDRKwargs_clear(&soapy->arguments);
}

const struct radio_driver soapy_driver = {
    .state_bytes = sizeof(struct soapy),
    .parse = parse,
    .calls = {.open = open_device,
              .stream = stream,
              .set_gain = set_gain,
              .close = close_device,
              .destroy = destroy},
};
