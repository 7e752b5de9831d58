/* The dongles that are plugged in, and what stops one from being used. */
#pragma once

#include "util/error.h"

#include <libusb.h>
#include <rtl-sdr.h>
#include <stdbool.h>
#include <stddef.h>

enum { USB_MAX_DONGLES = 32, USB_PORT_SIZE = 40, USB_KERNEL_DRIVER = 1 };

/* Where each dongle is plugged in, as in "1-2.4", in librtlsdr's order. Returns their number. */
size_t usb_list_ports(char ports[USB_MAX_DONGLES][USB_PORT_SIZE]);

/* It leaves the dongle, and whoever holds it, undisturbed. Returns 0 if it is free,
 * USB_KERNEL_DRIVER or an error of libusb. */
int usb_probe(const char *port);

/* Like unplugging it, but the power stays on. */
bool usb_reset(const char *port);

/* Start from zeros. It watches from the first wait until its end, and then can begin again. */
struct usb_watch {
    libusb_context *context;
    int arrived;
};

/* True if a dongle was plugged in since the last call. Without hot-plug support it only sleeps. */
bool usb_watch_wait(struct usb_watch *watch, double seconds);
void usb_watch_end(struct usb_watch *watch);

enum fault {
    FAULT_NONE,
    FAULT_ABSENT,
    FAULT_PERMISSION,
    FAULT_KERNEL_DRIVER,
    FAULT_BUSY,
    FAULT_OLD_LIBRARY,
    FAULT_UNKNOWN_MODEL,
    FAULT_NO_TUNER,
    FAULT_SILENT,
    FAULT_COUNT,
};

struct fault_text {
    const char *key; /* for JSON */
    const char *problem;
    const char *remedy;
};
extern const struct fault_text fault_texts[FAULT_COUNT];

enum { DONGLE_STRING_SIZE = 256 };

/* What could not be read is "". */
struct dongle {
    uint32_t index;
    bool denied; /* which is why the strings could not be read */
    char maker[DONGLE_STRING_SIZE];
    char product[DONGLE_STRING_SIZE];
    char serial[DONGLE_STRING_SIZE];
    char port[USB_PORT_SIZE];
};

struct inventory {
    size_t count;
    struct dongle dongles[USB_MAX_DONGLES];
};

void inventory_take(struct inventory *inventory);

/* `*device` is open only when there is no fault. */
enum fault dongle_open(const struct dongle *dongle, rtlsdr_dev_t **device);

/* A fault that is likely but not proven, and so does not stop a dongle from being opened. */
enum fault dongle_doubt(const struct dongle *dongle);

/* Gives a notice if there is such a doubt. */
void dongle_warn(const struct dongle *dongle);

/* Returns false, with the problem and its remedy. */
bool dongle_fail(const struct dongle *dongle, enum fault fault, struct error *error);
