/* What librtlsdr does not tell of a dongle, from libusb. */
#pragma once

#include <libusb.h>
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
