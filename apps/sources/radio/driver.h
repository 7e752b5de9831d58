/* What one kind of radio adds to the steps that radio_kinds.c takes for all of them. */
#pragma once

#include "apps/sources/radio/radio.h"
#include "util/connection.h"

#define SERVER_ANSWER_S 3.0

/* The first member of each driver's state. The rest starts as zeros. */
struct radio_state {
    const struct radio_driver *driver;
    struct tuning tuning;
    atomic_bool cancelled;        /* since it was opened */
    struct connection connection; /* of a remote one; it is cancelled too */
};

struct radio_driver {
    const char *absence; /* why this build has no such radio; then there is nothing else */
    size_t state_bytes;

    /* Checks the URL in --device, and loads nothing. NULL for a kind that has no URL. */
    bool (*parse)(const char *device, struct endpoint *endpoint, struct error *error);

    /* `open` finds the info filled in from the tuning, and need not name a URL in its errors.
     * `cancel` may be NULL, and so may `destroy`, which leaves the state itself alone. */
    struct radio calls;
};

extern const struct radio_driver local_driver, rtl_tcp_driver, soapy_driver, raw_socket_driver,
    sound_card_driver;

/* Calls back for each sound card that can record, with the name for --device. */
typedef void sound_card_visitor(void *context, const char *name, const char *description);
void sound_cards_list(sound_card_visitor *visit, void *context);

/* Whether this can be the value of --device. */
bool radio_check_device(const char *device, struct error *error);

/* Of the kind that the tuning names. It is not opened yet. */
bool radio_create(struct radio *radio, const struct tuning *tuning, struct error *error);
