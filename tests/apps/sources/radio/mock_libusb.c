/* The part of libusb that rx406 and librtlsdr call, over the pretend bus. It touches no real USB.
 * Only the thread that handles events may submit and cancel transfers, as in librtlsdr. */
#include "tests/apps/sources/radio/mock_chips.h"
#include "tests/apps/sources/radio/mock_front_end.h"

/* The shared libraries must find these functions. */
#pragma GCC visibility push(default)
#include <libusb.h>
#pragma GCC visibility pop

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_TRANSFERS = 64, MAX_TRANSFER_BYTES = 2 * MOCK_MOST_SAMPLES };
enum { FROZEN_CODE = 93, I2C_BLOCK = 6 };
enum { STRING_MAKER = 1, STRING_PRODUCT, STRING_SERIAL };
#define POLL_S 0.02

struct libusb_device {
    libusb_context *context;
    struct mock_dongle dongle; /* the hub has no port */
};

struct pending {
    struct libusb_transfer *transfer;
    bool cancelled;
};

struct libusb_context {
    struct libusb_device devices[1 + MOCK_MAX_DONGLES];
    libusb_device *list[2 + MOCK_MAX_DONGLES];
    ssize_t count;
    libusb_hotplug_callback_fn on_arrival;
    void *user;
    struct pending queue[MAX_TRANSFERS];
    size_t queued;
};

struct libusb_device_handle {
    struct libusb_device device;
    atomic_bool gone; /* for good, even if the dongle comes back */
    bool detached;
    struct mock_chips chips; /* under chips_mutex */

    struct mock_setting setting;
    struct mock_front_end *front_end;
    bool has_thawed;
    atomic_bool is_streaming;
    double due_s; /* of the last sample in the FIFO */
    uint8_t fifo[MAX_TRANSFER_BYTES];
    size_t fifo_count;
    size_t fifo_sent;
};

static pthread_mutex_t chips_mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool unwedged;
static _Thread_local bool is_in_callback;

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void pause_for(double seconds)
{
    if (seconds > 0) {
        nanosleep(&(struct timespec){.tv_sec = (time_t)seconds,
                                     .tv_nsec = (long)(fmod(seconds, 1) * 1e9)},
                  NULL);
    }
}

static bool is(const libusb_device_handle *handle, const char *state)
{
    return mock_state_is(handle->device.dongle.port, state);
}

static bool is_gone(libusb_device_handle *handle)
{
    if (is(handle, "")) {
        atomic_store(&handle->gone, true);
    }
    return atomic_load(&handle->gone);
}

static void scan(libusb_context *context)
{
    struct mock_dongle dongles[MOCK_MAX_DONGLES];
    context->count = 1 + (ssize_t)mock_list(dongles);
    for (ssize_t i = 0; i < context->count; i++) {
        context->devices[i].dongle = i > 0 ? dongles[i - 1] : (struct mock_dongle){.port = ""};
        context->devices[i].context = context;
        context->list[i] = &context->devices[i];
    }
    context->list[context->count] = NULL;
}

/* Waits for as long as the samples take. False if the dongle gives none. */
static bool fill_fifo(libusb_device_handle *handle, size_t byte_count)
{
    pthread_mutex_lock(&chips_mutex);
    const struct mock_setting setting = mock_chips_setting(&handle->chips);
    const bool runs = handle->chips.fifo_runs && setting.rate_hz > 0;
    pthread_mutex_unlock(&chips_mutex);
    if (!runs) {
        pause_for(POLL_S);
        return false;
    }
    const bool is_retuned = setting.rate_hz != handle->setting.rate_hz ||
                            setting.center_hz != handle->setting.center_hz;
    if (is_retuned || setting.gain_code != handle->setting.gain_code) {
        mock_log("stream %.1f %.0f %d", setting.rate_hz, setting.center_hz, setting.gain_code);
    }
    if (is_retuned) {
        mock_front_end_destroy(handle->front_end);
        handle->front_end = mock_front_end_create(setting.rate_hz, setting.center_hz);
        handle->due_s = now_s();
    }
    handle->setting = setting;
    atomic_store(&handle->is_streaming, true);
    const bool flows = !is(handle, "stall") && (!is(handle, "wedged") || atomic_load(&unwedged));
    const size_t count = (byte_count < MAX_TRANSFER_BYTES ? byte_count : MAX_TRANSFER_BYTES) / 2;
    const size_t lost = mock_front_end_lose(handle->front_end);
    if (flows) {
        mock_front_end_read_bytes(handle->front_end, handle->fifo, count, setting.gain_db);
    } else {
        mock_front_end_skip(handle->front_end, count);
    }
    if (is(handle, "frozen") || (is(handle, "frozen-once") && !handle->has_thawed)) {
        memset(handle->fifo, FROZEN_CODE, 2 * count);
    }
    handle->fifo_count = flows ? 2 * count : 0;
    handle->fifo_sent = 0;
    handle->due_s += (double)(lost + count) / setting.rate_hz;
    pause_for(handle->due_s - now_s());
    return flows;
}

static void finish(libusb_context *context, size_t place, enum libusb_transfer_status status,
                   size_t byte_count)
{
    struct libusb_transfer *transfer = context->queue[place].transfer;
    context->queued--;
    memmove(&context->queue[place], &context->queue[place + 1],
            (context->queued - place) * sizeof(struct pending));
    transfer->status = status;
    transfer->actual_length = (int)byte_count;
    is_in_callback = true;
    transfer->callback(transfer);
    is_in_callback = false;
}

static void serve_transfers(libusb_context *context, bool may_wait)
{
    libusb_device_handle *handle = context->queue[0].transfer->dev_handle;
    while (is(handle, "stuck")) {
        pause_for(POLL_S);
    }
    const bool gone = is_gone(handle);
    const size_t queued = context->queued;
    for (size_t place = queued; place-- > 0;) {
        if (gone || context->queue[place].cancelled) {
            finish(context, place, gone ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_CANCELLED, 0);
        }
    }
    if (context->queued < queued || !may_wait ||
        !fill_fifo(handle, (size_t)context->queue[0].transfer->length)) {
        return;
    }
    const bool in_pieces = is(handle, "short");
    for (size_t piece = 0; handle->fifo_sent < handle->fifo_count && context->queued > 0;) {
        const size_t left = handle->fifo_count - handle->fifo_sent;
        piece = in_pieces ? piece * 7 % 3001 + 1 : left;
        piece = piece < left ? piece : left;
        memcpy(context->queue[0].transfer->buffer, handle->fifo + handle->fifo_sent, piece);
        handle->fifo_sent += piece;
        finish(context, 0, LIBUSB_TRANSFER_COMPLETED, piece);
    }
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): they vary with libusb. */
int libusb_init(libusb_context **context)
{
    *context = calloc(1, sizeof **context);
    return *context != NULL ? 0 : LIBUSB_ERROR_NO_MEM;
}

void libusb_exit(libusb_context *context)
{
    free(context);
}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list)
{
    scan(context);
    *list = context->list;
    return context->count;
}

void libusb_free_device_list(libusb_device **list, int unref)
{
    (void)list, (void)unref;
}

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *descriptor)
{
    const bool hub = device->dongle.port[0] == '\0';
    *descriptor = (struct libusb_device_descriptor){.idVendor = hub ? 0x1d6b : 0x0bda,
                                                    .idProduct = hub ? 0x0002 : 0x2838,
                                                    .iManufacturer = STRING_MAKER,
                                                    .iProduct = STRING_PRODUCT,
                                                    .iSerialNumber = STRING_SERIAL};
    return 0;
}

uint8_t libusb_get_bus_number(libusb_device *device)
{
    (void)device;
    return 1;
}

int libusb_get_port_numbers(libusb_device *device, uint8_t *numbers, int length)
{
    (void)length;
    numbers[0] = (uint8_t)strtol(device->dongle.port, NULL, 10);
    return numbers[0] != 0;
}

int libusb_open(libusb_device *device, libusb_device_handle **handle)
{
    if (mock_state_is(device->dongle.port, "denied")) {
        return LIBUSB_ERROR_ACCESS;
    }
    *handle = calloc(1, sizeof **handle);
    if (*handle == NULL) {
        return LIBUSB_ERROR_NO_MEM;
    }
    (*handle)->device = *device;
    (*handle)->has_thawed = is(*handle, "frozen-once");
    (*handle)->chips = mock_chips_start(&device->dongle);
    return 0;
}

void libusb_close(libusb_device_handle *handle)
{
    if (handle != NULL) {
        if (handle->chips.powered) {
            mock_log("close");
        }
        mock_front_end_destroy(handle->front_end);
        free(handle);
    }
}

libusb_device *libusb_get_device(libusb_device_handle *handle)
{
    return &handle->device;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index,
                                       unsigned char *text, int size)
{
    const char *model = is(handle, "v4") ? "Blog V4" : is(handle, "v4l") ? "Blog V4L" : NULL;
    const char *maker = model != NULL ? "RTLSDRBlog" : "Realtek";
    const char *product = model != NULL ? model : "RTL2838UHIDIR";
    return snprintf((char *)text, (size_t)size, "%s",
                    index == STRING_MAKER     ? maker
                    : index == STRING_PRODUCT ? product
                                              : handle->device.dongle.serial);
}

int libusb_kernel_driver_active(libusb_device_handle *handle, int interface)
{
    (void)interface;
    return !handle->detached && (is(handle, "dvb") || is(handle, "dvb-fixed"));
}

int libusb_detach_kernel_driver(libusb_device_handle *handle, int interface)
{
    (void)interface;
    handle->detached = is(handle, "dvb");
    return handle->detached ? 0 : LIBUSB_ERROR_OTHER;
}

int libusb_attach_kernel_driver(libusb_device_handle *handle, int interface)
{
    (void)interface;
    handle->detached = false;
    return 0;
}

int libusb_claim_interface(libusb_device_handle *handle, int interface)
{
    const bool held = is(handle, "busy") || libusb_kernel_driver_active(handle, interface);
    return held ? LIBUSB_ERROR_BUSY : 0;
}

int libusb_release_interface(libusb_device_handle *handle, int interface)
{
    (void)handle, (void)interface;
    return 0;
}

int libusb_reset_device(libusb_device_handle *handle)
{
    mock_log("usb_reset %s", handle->device.dongle.port);
    atomic_store(&unwedged, is(handle, "wedged"));
    return 0;
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request,
                            uint16_t value, uint16_t index, unsigned char *data, uint16_t length,
                            unsigned timeout_ms)
{
    (void)request, (void)timeout_ms;
    if (is_gone(handle)) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    if (is_in_callback) {
        return LIBUSB_ERROR_BUSY;
    }
    if (index >> 8 == I2C_BLOCK && atomic_load(&handle->is_streaming) && is(handle, "no-gain")) {
        return LIBUSB_ERROR_PIPE;
    }
    pthread_mutex_lock(&chips_mutex);
    const bool answered = mock_chips_request(&handle->chips, (type & LIBUSB_ENDPOINT_IN) != 0,
                                             value, index, data, length);
    pthread_mutex_unlock(&chips_mutex);
    return answered ? length : LIBUSB_ERROR_PIPE;
}

unsigned char *libusb_dev_mem_alloc(libusb_device_handle *handle, size_t length)
{
    (void)handle;
    return calloc(1, length);
}

int libusb_dev_mem_free(libusb_device_handle *handle, unsigned char *buffer, size_t length)
{
    (void)handle, (void)length;
    free(buffer);
    return 0;
}

struct libusb_transfer *libusb_alloc_transfer(int packet_count)
{
    (void)packet_count;
    return calloc(1, sizeof(struct libusb_transfer));
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    free(transfer);
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    libusb_context *context = transfer->dev_handle->device.context;
    if (atomic_load(&transfer->dev_handle->gone)) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    if (context->queued == MAX_TRANSFERS) {
        return LIBUSB_ERROR_NO_MEM;
    }
    context->queue[context->queued++] = (struct pending){.transfer = transfer};
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    libusb_context *context = transfer->dev_handle ? transfer->dev_handle->device.context : NULL;
    for (size_t i = 0; context != NULL && i < context->queued; i++) {
        if (context->queue[i].transfer == transfer && !context->queue[i].cancelled) {
            context->queue[i].cancelled = true;
            return 0;
        }
    }
    return LIBUSB_ERROR_NOT_FOUND;
}

int libusb_hotplug_register_callback(libusb_context *context, int events, int flags, int vendor,
                                     int product, int class, libusb_hotplug_callback_fn callback,
                                     void *user, libusb_hotplug_callback_handle *handle)
{
    (void)events, (void)flags, (void)vendor, (void)product, (void)class;
    if (handle != NULL) {
        *handle = 1;
    }
    scan(context);
    context->on_arrival = callback;
    context->user = user;
    return 0;
}

int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *timeout,
                                           int *completed) /* NOLINT(readability-non-const-*) */
{
    const bool may_wait = completed == NULL || *completed == 0;
    const double timeout_s =
        may_wait ? (double)timeout->tv_sec + (double)timeout->tv_usec * 1e-6 : 0;
    if (context->queued > 0) {
        serve_transfers(context, timeout_s > 0);
        return 0;
    }
    pause_for(fmin(timeout_s, POLL_S));
    const ssize_t before = context->count;
    scan(context);
    if (context->on_arrival != NULL && context->count > before) {
        context->on_arrival(context, context->list[context->count - 1],
                            LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED, context->user);
    }
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
