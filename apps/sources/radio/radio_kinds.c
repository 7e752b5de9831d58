/* Chooses among the kinds of radio. */
#include "apps/sources/radio/driver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct radio_driver *const drivers[] = {
    [RADIO_LOCAL] = &local_driver,           [RADIO_RTL_TCP] = &rtl_tcp_driver,
    [RADIO_SOAPY] = &soapy_driver,           [RADIO_RAW_SOCKET] = &raw_socket_driver,
    [RADIO_SOUND_CARD] = &sound_card_driver,
};

static bool parse(const struct radio_driver *driver, const char *device, struct endpoint *endpoint,
                  struct error *error)
{
    return (driver->absence == NULL || fail(error, "%s", driver->absence)) &&
           (driver->parse == NULL || driver->parse(device, endpoint, error));
}

bool radio_check_device(const char *device, struct error *error)
{
    /* A mistyped URL is not to be taken for a serial number. */
    const enum radio_kind kind = radio_kind_of(device, false);
    const bool is_like_url =
        strstr(device, "://") != NULL || after_scheme(device, "rtl_tcp") != NULL;
    struct endpoint endpoint;
    return parse(drivers[kind == RADIO_LOCAL && is_like_url ? RADIO_RTL_TCP : kind], device,
                 &endpoint, error);
}

static bool open_radio(void *context, struct radio_info *info, struct error *error)
{
    struct radio_state *state = context;
    const char *device = state->tuning.device;
    atomic_store(&state->cancelled, false);
    atomic_store(&state->connection.cancelled, false);
    *info = (struct radio_info){.gain_db = NAN, .sampling = tuning_sampling(&state->tuning)};
    if (state->driver->parse == NULL) {
        return state->driver->calls.open(state, info, error);
    }
    snprintf(info->name, sizeof info->name, "%s", device);
    snprintf(info->description, sizeof info->description, "%s", device);
    struct error cause;
    return state->driver->calls.open(state, info, &cause) ||
           fail(error, "%s: %s", device, cause.text);
}

static void cancel(void *context)
{
    struct radio_state *state = context;
    atomic_store(&state->cancelled, true);
    atomic_store(&state->connection.cancelled, true);
}

static void destroy(void *context)
{
    struct radio_state *state = context;
    if (state->driver->calls.destroy != NULL) {
        state->driver->calls.destroy(state);
    }
    connection_close(&state->connection);
    free(state);
}

bool radio_create(struct radio *radio, const struct tuning *tuning, struct error *error)
{
    const struct radio_driver *driver = drivers[radio_kind_of(tuning->device, tuning->audio)];
    struct endpoint endpoint = {0};
    if (!parse(driver, tuning->device, &endpoint, error)) {
        return false;
    }
    struct radio_state *state = calloc(1, driver->state_bytes);
    if (state == NULL) {
        return fail(error, "out of memory");
    }
    *state = (struct radio_state){
        driver, *tuning, .connection = {endpoint, .receives = endpoint.is_udp, .socket = -1}};
    *radio = driver->calls;
    radio->context = state;
    radio->open = open_radio;
    radio->cancel = radio->cancel != NULL ? radio->cancel : cancel;
    radio->destroy = destroy;
    return true;
}
