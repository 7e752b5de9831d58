/* What librtlsdr does not tell of a dongle, from libusb. */
#include "apps/sources/radio/inventory.h"

#include "util/thread.h"

#include <stdio.h>
#include <string.h>

/* The vendor and product of each RTL2832U stick that librtlsdr takes. */
static const uint32_t dongle_ids[] = {
    0x0bda2832, 0x0bda2838, 0x04136680, 0x04136f0f, 0x0458707f, 0x0ccd00a9, 0x0ccd00b3,
    0x0ccd00b4, 0x0ccd00b5, 0x0ccd00b7, 0x0ccd00b8, 0x0ccd00b9, 0x0ccd00c0, 0x0ccd00c6,
    0x0ccd00d3, 0x0ccd00d7, 0x0ccd00e0, 0x15545020, 0x15f40131, 0x15f40133, 0x185b0620,
    0x185b0650, 0x185b0680, 0x1b80d393, 0x1b80d394, 0x1b80d395, 0x1b80d397, 0x1b80d398,
    0x1b80d39d, 0x1b80d3a4, 0x1b80d3a8, 0x1b80d3af, 0x1b80d3b0, 0x1d191101, 0x1d191102,
    0x1d191103, 0x1d191104, 0x1f4da803, 0x1f4db803, 0x1f4dc803, 0x1f4dd286, 0x1f4dd803,
};

enum { MAX_HUB_DEPTH = 7, RADIO_INTERFACE = 0 };

/* Each look at the bus has a new context, whose list is right even without hot-plug events. */
struct bus {
    libusb_context *context;
    libusb_device **devices;
    size_t count;
};

static struct bus bus_open(void)
{
    struct bus bus = {0};
    if (libusb_init(&bus.context) != 0) {
        return (struct bus){0};
    }
    const ssize_t count = libusb_get_device_list(bus.context, &bus.devices);
    bus.count = count > 0 ? (size_t)count : 0;
    return bus;
}

static void bus_close(const struct bus *bus)
{
    if (bus->context != NULL) {
        libusb_free_device_list(bus->devices, 1);
        libusb_exit(bus->context);
    }
}

static bool is_dongle(libusb_device *device)
{
    struct libusb_device_descriptor descriptor = {0};
    libusb_get_device_descriptor(device, &descriptor);
    const uint32_t id = (uint32_t)descriptor.idVendor << 16 | descriptor.idProduct;
    for (size_t i = 0; i < sizeof dongle_ids / sizeof dongle_ids[0]; i++) {
        if (dongle_ids[i] == id) {
            return true;
        }
    }
    return false;
}

static void name_port(libusb_device *device, char port[USB_PORT_SIZE])
{
    uint8_t numbers[MAX_HUB_DEPTH];
    const int depth = libusb_get_port_numbers(device, numbers, MAX_HUB_DEPTH);
    int length = snprintf(port, USB_PORT_SIZE, "%u", libusb_get_bus_number(device));
    for (int i = 0; i < depth; i++) {
        length += snprintf(port + length, (size_t)(USB_PORT_SIZE - length), "%c%u",
                           i == 0 ? '-' : '.', numbers[i]);
    }
}

size_t usb_list_ports(char ports[USB_MAX_DONGLES][USB_PORT_SIZE])
{
    const struct bus bus = bus_open();
    size_t count = 0;
    for (size_t i = 0; i < bus.count && count < USB_MAX_DONGLES; i++) {
        if (is_dongle(bus.devices[i])) {
            name_port(bus.devices[i], ports[count++]);
        }
    }
    bus_close(&bus);
    return count;
}

/* Returns what `act` does, or libusb's error. */
static int with_dongle(const char *port, int (*act)(libusb_device_handle *handle))
{
    const struct bus bus = bus_open();
    libusb_device_handle *handle = NULL;
    int result = LIBUSB_ERROR_NO_DEVICE;
    for (size_t i = 0; i < bus.count && handle == NULL; i++) {
        char name[USB_PORT_SIZE];
        name_port(bus.devices[i], name);
        if (is_dongle(bus.devices[i]) && strcmp(name, port) == 0) {
            result = libusb_open(bus.devices[i], &handle);
        }
    }
    if (handle != NULL) {
        result = act(handle);
        libusb_close(handle);
    }
    bus_close(&bus);
    return result;
}

/* Another program's claim does not count as a kernel driver. */
static int try_claim(libusb_device_handle *handle)
{
    if (libusb_kernel_driver_active(handle, RADIO_INTERFACE) == 1) {
        return USB_KERNEL_DRIVER;
    }
    const int result = libusb_claim_interface(handle, RADIO_INTERFACE);
    if (result == 0) {
        libusb_release_interface(handle, RADIO_INTERFACE);
    }
    return result;
}

int usb_probe(const char *port)
{
    return with_dongle(port, try_claim);
}

bool usb_reset(const char *port)
{
    /* "Not found" means that it came back as a new device. */
    const int result = with_dongle(port, libusb_reset_device);
    return result == 0 || result == LIBUSB_ERROR_NOT_FOUND;
}

static int on_arrival(libusb_context *context, libusb_device *device, libusb_hotplug_event event,
                      void *user)
{
    (void)context, (void)event;
    struct usb_watch *watch = user;
    watch->arrived |= is_dongle(device);
    return 0;
}

void usb_watch_end(struct usb_watch *watch)
{
    if (watch->context != NULL) {
        libusb_exit(watch->context);
    }
    *watch = (struct usb_watch){0};
}

bool usb_watch_wait(struct usb_watch *watch, double seconds)
{
    if (watch->context == NULL && libusb_init(&watch->context) == 0 &&
        libusb_hotplug_register_callback(watch->context, LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED, 0,
                                         LIBUSB_HOTPLUG_MATCH_ANY, LIBUSB_HOTPLUG_MATCH_ANY,
                                         LIBUSB_HOTPLUG_MATCH_ANY, on_arrival, watch, NULL) != 0) {
        usb_watch_end(watch);
    }
    const long microseconds = (long)(seconds * 1e6);
    struct timeval timeout = {microseconds / 1000000, microseconds % 1000000};
    if (watch->context == NULL ||
        libusb_handle_events_timeout_completed(watch->context, &timeout, &watch->arrived) != 0) {
        sleep_for(seconds);
        return false;
    }
    const bool arrived = watch->arrived != 0;
    watch->arrived = 0;
    return arrived;
}
