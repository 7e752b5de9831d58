/* A dongle on this machine, through librtlsdr. Once it has opened one, it opens only that one
 * again, wherever it is plugged in. */
#include "apps/sources/radio/driver.h"
#include "apps/sources/radio/inventory.h"
#include "apps/sources/radio/tuner.h"
#include "util/number.h"
#include "util/thread.h"

#include <stdio.h>
#include <string.h>

/* The kernel then holds a second of samples. */
enum { TRANSFER_COUNT = 32 };

/* For udev to set the permissions of a dongle that has just appeared. */
#define SETTLE_S 0.3

struct local {
    struct radio_state state;
    struct inventory inventory;
    struct usb_watch watch; /* only while the dongle is away */

    bool known;
    struct dongle dongle;
    bool serial_is_unique; /* most dongles leave the factory as 00000001 */
    rtlsdr_dev_t *device;

    radio_callback *callback;
    void *callback_context;
};

/* A serial number comes before an index, and "00000001" is never an index. */
static const struct dongle *find_wanted(const struct local *local, struct error *error)
{
    const struct inventory *inventory = &local->inventory;
    const char *wanted = local->state.tuning.device != NULL ? local->state.tuning.device : "";
    const struct dongle *denied = NULL;
    for (size_t i = 0; i < inventory->count && *wanted != '\0'; i++) {
        if (strcmp(inventory->dongles[i].serial, wanted) == 0) {
            return &inventory->dongles[i];
        }
        denied = inventory->dongles[i].denied ? &inventory->dongles[i] : denied;
    }
    int64_t index = 0;
    const bool is_index = *wanted == '\0' || (parse_integer(wanted, &index) && index >= 0 &&
                                              (wanted[0] != '0' || wanted[1] == '\0'));
    if (is_index && (uint64_t)index < inventory->count) {
        return &inventory->dongles[index];
    }
    if (inventory->count == 0) {
        fail(error, "%s; %s", fault_texts[FAULT_ABSENT].problem, fault_texts[FAULT_ABSENT].remedy);
    } else if (denied != NULL) {
        fail(error, "cannot tell if dongle %u is %s: %s; %s", denied->index, wanted,
             fault_texts[FAULT_PERMISSION].problem, fault_texts[FAULT_PERMISSION].remedy);
    } else {
        fail(error, "no dongle has the index or serial number %s; 'rx406 devices' lists them",
             wanted);
    }
    return NULL;
}

/* In its old port, a dongle whose strings cannot be read is taken for ours, so that it gets its
 * reset and its diagnosis. */
static const struct dongle *find_again(const struct local *local, struct error *error)
{
    const struct dongle *found = NULL;
    for (size_t i = 0; i < local->inventory.count; i++) {
        const struct dongle *dongle = &local->inventory.dongles[i];
        const bool same_serial = strcmp(dongle->serial, local->dongle.serial) == 0;
        const bool same_port = dongle->port[0] != '\0' || local->dongle.port[0] != '\0'
                                   ? strcmp(dongle->port, local->dongle.port) == 0
                                   : dongle->index == local->dongle.index;
        if (same_serial && same_port) {
            return dongle;
        }
        if (same_serial ? local->serial_is_unique
                        : found == NULL && same_port && dongle->serial[0] == '\0') {
            found = dongle;
        }
    }
    if (found == NULL) {
        fail(error, "the dongle with serial number %s is not plugged in%s%s", local->dongle.serial,
             local->serial_is_unique ? "" : " at port ",
             local->serial_is_unique ? "" : local->dongle.port);
    }
    return found;
}

static const struct dongle *find(struct local *local, struct error *error)
{
    inventory_take(&local->inventory);
    if (!local->known && local->state.tuning.dongle != NULL) {
        local->known = true;
        local->dongle = *local->state.tuning.dongle;
    }
    return local->known ? find_again(local, error) : find_wanted(local, error);
}

/* Returns the dongle as it is listed afterwards. Another program's dongle is never reset. */
static const struct dongle *reset(struct local *local, const struct dongle *dongle,
                                  struct error *error)
{
    const int access = usb_probe(dongle->port);
    if (access == LIBUSB_ERROR_BUSY || access == LIBUSB_ERROR_ACCESS) {
        return dongle;
    }
    if (!usb_reset(dongle->port)) {
        notice("dongle %u: the USB reset failed", dongle->index);
    }
    sleep_for(SETTLE_S);
    return find(local, error);
}

static bool set_tuner_gain(rtlsdr_dev_t *device, double step_db)
{
    return rtlsdr_set_tuner_gain(device, (int)lround(step_db * 10)) == 0;
}

/* Returns the setting that the dongle refused, or NULL. */
static const char *tune(rtlsdr_dev_t *device, const struct tuning *tuning, struct radio_info *info)
{
    tuner_choose_gain(rtlsdr_get_tuner_type(device), tuning->gain.db, info);
    const int ppm = (int)lround(tuning->ppm);
    /* To librtlsdr, a correction that does not change is an error. */
    if (ppm != 0 && rtlsdr_set_freq_correction(device, ppm) != 0) {
        return "--ppm";
    }
    /* Setting the rate tunes again. With no frequency yet, that unlocks the PLL, and makes RTL-SDR
     * Blog's library start the tuner afresh with its widest filter. */
    if (rtlsdr_set_center_freq(device, (uint32_t)info->sampling.center_hz) != 0) {
        return "--frequency";
    }
    if (rtlsdr_set_sample_rate(device, (uint32_t)info->sampling.rate_hz) != 0) {
        return "--rate";
    }
    const bool manual = !isnan(info->gain_db);
    if (rtlsdr_set_tuner_gain_mode(device, manual) != 0 ||
        (manual && !set_tuner_gain(device, info->gain_db))) {
        return "--gain";
    }
    /* The pin keeps its state from whoever had the dongle last. */
    if (rtlsdr_set_bias_tee(device, tuning->bias_tee) != 0) {
        return "--bias-tee";
    }
    return rtlsdr_reset_buffer(device) != 0 ? "its buffer" : NULL;
}

static void close_dongle(void *context)
{
    struct local *local = context;
    if (local->state.tuning.bias_tee) {
        rtlsdr_set_bias_tee(local->device, 0);
    }
    rtlsdr_close(local->device);
    local->device = NULL;
}

static void remember(struct local *local, const struct dongle *dongle)
{
    if (!local->known) {
        local->dongle = *dongle;
        size_t count = 0;
        for (size_t i = 0; i < local->inventory.count; i++) {
            count += strcmp(local->inventory.dongles[i].serial, dongle->serial) == 0;
        }
        local->serial_is_unique = count == 1;
    }
    local->known = true;
    local->dongle.index = dongle->index;
    memcpy(local->dongle.port, dongle->port, sizeof dongle->port);
    usb_watch_end(&local->watch);
}

static bool open_dongle(void *context, struct radio_info *info, struct error *error)
{
    struct local *local = context;
    const struct dongle *dongle = find(local, error);
    if (dongle != NULL && local->state.tuning.usb_reset) {
        dongle = reset(local, dongle, error);
    }
    if (dongle == NULL) {
        return false;
    }
    const enum fault fault = dongle_open(dongle, &local->device);
    if (fault != FAULT_NONE) {
        return dongle_fail(dongle, fault, error);
    }
    struct error cause;
    if (!tuner_check_reach(rtlsdr_get_tuner_type(local->device), local->state.tuning.frequency_hz,
                           &cause)) {
        close_dongle(local);
        return fail(error, "dongle %u: %s", dongle->index, cause.text);
    }
    const char *refused = tune(local->device, &local->state.tuning, info);
    if (refused != NULL) {
        close_dongle(local);
        return fail(error, "dongle %u: cannot set %s; if the value suits its tuner, %s",
                    dongle->index, refused, fault_texts[FAULT_SILENT].remedy);
    }
    dongle_warn(dongle);
    remember(local, dongle);
    snprintf(info->name, sizeof info->name, "rtl-sdr:%s", local->dongle.serial);
    snprintf(info->description, sizeof info->description,
             "dongle %u (%.100s, serial %.100s, %s tuner)", dongle->index, dongle->product,
             local->dongle.serial, tuner_name(rtlsdr_get_tuner_type(local->device)));
    return true;
}

static void on_transfer(unsigned char *bytes, uint32_t count, void *context)
{
    const struct local *local = context;
    local->callback(local->callback_context, RADIO_NO_GAP, bytes, count);
}

/* rtlsdr_read_async can return 0 for a dongle that was pulled out, so its result says nothing. */
static void stream(void *context, radio_callback *callback, void *callback_context,
                   struct error *error)
{
    struct local *local = context;
    local->callback = callback;
    local->callback_context = callback_context;
    rtlsdr_read_async(local->device, on_transfer, local, TRANSFER_COUNT,
                      dongle_transfer_bytes(tuning_sampling(&local->state.tuning).rate_hz));
    fail(error, "the dongle was unplugged, or USB transfers failed");
}

static void cancel(void *context)
{
    const struct local *local = context;
    rtlsdr_cancel_async(local->device);
}

/* libusb refuses a control transfer from within its callback, and takes one from any other thread.
 */
static double set_gain(void *context, double step_db)
{
    const struct local *local = context;
    return set_tuner_gain(local->device, step_db) ? step_db : NAN;
}

static bool wait_for_dongle(void *context, double seconds)
{
    struct local *local = context;
    const bool arrived = usb_watch_wait(&local->watch, seconds);
    if (arrived) {
        sleep_for(SETTLE_S);
    }
    return arrived;
}

static void destroy(void *context)
{
    struct local *local = context;
    usb_watch_end(&local->watch);
}

const struct radio_driver local_driver = {
    .state_bytes = sizeof(struct local),
    .calls = {.open = open_dongle,
              .stream = stream,
              .cancel = cancel,
              .set_gain = set_gain,
              .close = close_dongle,
              .wait = wait_for_dongle,
              .destroy = destroy},
};
