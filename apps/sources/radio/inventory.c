#include "apps/sources/radio/inventory.h"

#include <link.h>
#include <stdio.h>
#include <string.h>

const struct fault_text fault_texts[FAULT_COUNT] = {
    [FAULT_NONE] = {"ready", NULL, NULL},
    [FAULT_ABSENT] = {"absent", "no RTL-SDR dongle found",
                      "plug one in and check that 'lsusb' lists it, or use --device "
                      "rtl_tcp://HOST"},
    [FAULT_PERMISSION] = {"no_permission", "no permission to open it",
                          "run 'sudo usermod -aG plugdev $USER', log in again, and replug the "
                          "dongle so that librtlsdr's udev rules apply"},
    [FAULT_KERNEL_DRIVER] = {"kernel_driver", "held by the kernel's DVB television driver",
                             "run 'sudo rmmod dvb_usb_rtl28xxu', and put 'blacklist "
                             "dvb_usb_rtl28xxu' in /etc/modprobe.d/rx406.conf to make it last"},
    [FAULT_BUSY] = {"busy", "held by another program",
                    "stop that program, which may be an rx406 service; 'sudo fuser -v "
                    "/dev/bus/usb/*/*' names it"},
    [FAULT_OLD_LIBRARY] =
        {"library_too_old",
         "this librtlsdr is too old for an RTL-SDR Blog V4, and would hear nothing",
         "install librtlsdr 2.0.1 or later (Debian 13 and Ubuntu 24.04 have it), "
         "and build rx406 again"},
    [FAULT_UNKNOWN_MODEL] =
        {"library_too_old",
         "this librtlsdr does not know the RTL-SDR Blog V4L, and is likely to tune it to half the "
         "frequency and hear nothing",
         "install librtlsdr 2.0.3 or later, or RTL-SDR Blog's own driver, and build rx406 again"},
    [FAULT_NO_TUNER] = {"no_tuner", "its tuner does not answer",
                        "replug it, in a port or powered hub that gives enough current"},
    [FAULT_SILENT] = {"not_responding", "it does not respond",
                      "replug it, or try --usb-reset, another port or a shorter cable"},
};

/* Anyone can write a dongle's EEPROM, and its strings go to a terminal. */
static void make_ascii(char text[DONGLE_STRING_SIZE])
{
    text[DONGLE_STRING_SIZE - 1] = '\0';
    for (char *c = text; *c != '\0'; c++) {
        if ((unsigned char)*c < ' ' || (unsigned char)*c > '~') {
            *c = '?';
        }
    }
}

void inventory_take(struct inventory *inventory)
{
    char ports[USB_MAX_DONGLES][USB_PORT_SIZE];
    const uint32_t count = rtlsdr_get_device_count();
    /* If the two libraries disagree, a port cannot be matched with an index. */
    const bool ports_known = usb_list_ports(ports) == count;
    inventory->count = count < USB_MAX_DONGLES ? count : USB_MAX_DONGLES;
    for (uint32_t i = 0; i < inventory->count; i++) {
        struct dongle *dongle = &inventory->dongles[i];
        *dongle = (struct dongle){.index = i};
        dongle->denied = rtlsdr_get_device_usb_strings(i, dongle->maker, dongle->product,
                                                       dongle->serial) == LIBUSB_ERROR_ACCESS;
        if (dongle->product[0] == '\0') {
            snprintf(dongle->product, sizeof dongle->product, "%s", rtlsdr_get_device_name(i));
        }
        make_ascii(dongle->maker);
        make_ascii(dongle->product);
        make_ascii(dongle->serial);
        if (ports_known) {
            memcpy(dongle->port, ports[i], sizeof dongle->port);
        }
    }
}

/* librtlsdr has no version call. The V4 runs its R828D from the 28.8 MHz crystal of the RTL2832,
 * and a library that does not know the V4 assumes the usual 16 MHz. */
static bool is_misdriven_v4(const struct dongle *dongle, rtlsdr_dev_t *device)
{
    uint32_t demodulator_hz = 0;
    uint32_t tuner_hz = 0;
    return strcmp(dongle->maker, "RTLSDRBlog") == 0 && strcmp(dongle->product, "Blog V4") == 0 &&
           rtlsdr_get_xtal_freq(device, &demodulator_hz, &tuner_hz) == 0 &&
           tuner_hz != demodulator_hz;
}

#define V4L_PRODUCT "Blog V4L"

static int names_v4l(struct dl_phdr_info *library, size_t size, void *context)
{
    (void)size, (void)context;
    for (size_t i = 0; i < library->dlpi_phnum && strstr(library->dlpi_name, "librtlsdr"); i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers. */
        const void *start = (const void *)(library->dlpi_addr + segment->p_vaddr);
        if (segment->p_type == PT_LOAD && (segment->p_flags & (PF_R | PF_W)) == PF_R &&
            memmem(start, segment->p_filesz, V4L_PRODUCT, strlen(V4L_PRODUCT)) != NULL) {
            return 1;
        }
    }
    return 0;
}

/* A V4L answers as an R820T, and no call shows whether librtlsdr knows better. But it can tell one
 * only by the product string, so a library that knows it holds that string. */
enum fault dongle_doubt(const struct dongle *dongle)
{
    return strcmp(dongle->product, V4L_PRODUCT) == 0 && dl_iterate_phdr(names_v4l, NULL) == 0
               ? FAULT_UNKNOWN_MODEL
               : FAULT_NONE;
}

void dongle_warn(const struct dongle *dongle)
{
    const enum fault doubt = dongle_doubt(dongle);
    if (doubt != FAULT_NONE) {
        notice("warning: dongle %u: %s; %s", dongle->index, fault_texts[doubt].problem,
               fault_texts[doubt].remedy);
    }
}

bool dongle_fail(const struct dongle *dongle, enum fault fault, struct error *error)
{
    return fail(error, "dongle %u: %s; %s", dongle->index, fault_texts[fault].problem,
                fault_texts[fault].remedy);
}

static enum fault fault_of_opening(int result, int access)
{
    if (result == LIBUSB_ERROR_ACCESS) {
        return FAULT_PERMISSION;
    }
    if (access == USB_KERNEL_DRIVER) {
        return FAULT_KERNEL_DRIVER;
    }
    return result == LIBUSB_ERROR_BUSY ? FAULT_BUSY : FAULT_SILENT;
}

enum fault dongle_open(const struct dongle *dongle, rtlsdr_dev_t **device)
{
    /* Asking first keeps librtlsdr's own, vaguer, messages off the terminal. It can often detach a
     * kernel driver, so that is left for it to try. */
    *device = NULL;
    const int access = dongle->port[0] != '\0' ? usb_probe(dongle->port) : 0;
    if (dongle->denied || access == LIBUSB_ERROR_ACCESS) {
        return FAULT_PERMISSION;
    }
    if (access == LIBUSB_ERROR_BUSY) {
        return FAULT_BUSY;
    }
    /* When it fails to detach the driver, it returns 0 and no device. */
    const int result = rtlsdr_open(device, dongle->index);
    if (result != 0 || *device == NULL) {
        *device = NULL;
        return fault_of_opening(result, access);
    }
    const bool has_tuner = rtlsdr_get_tuner_type(*device) != RTLSDR_TUNER_UNKNOWN;
    if (has_tuner && !is_misdriven_v4(dongle, *device)) {
        return FAULT_NONE;
    }
    rtlsdr_close(*device);
    *device = NULL;
    return has_tuner ? FAULT_OLD_LIBRARY : FAULT_NO_TUNER;
}
