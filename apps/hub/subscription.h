/* Follows all the stations under a broker's prefix, on a thread of its own, and connects again for
 * ever. The broker learns that a message was taken only after `on_pause` has returned, so what a
 * crash cuts short comes again. */
#pragma once

#include "apps/hub/network.h"
#include "apps/sinks/broker.h"

struct subscription_config {
    struct broker broker;
    bool keeps_session; /* so that the broker holds messages while the hub is away */
    void (*on_publication)(void *context, const struct publication *publication);
    void (*on_pause)(void *context); /* after a run of them */
    void *context;
};

struct subscription;

/* Returns NULL on failure. */
struct subscription *subscription_create(const struct subscription_config *config,
                                         struct error *error);

/* False while it is not subscribed, and then says why. */
bool subscription_is_up(struct subscription *subscription, struct error *error);

/* No callback follows. Accepts NULL. */
void subscription_destroy(struct subscription *subscription);
