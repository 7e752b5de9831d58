/* For a build without libmosquitto. */
#include "apps/hub/subscription.h"

struct subscription *subscription_create(const struct subscription_config *config,
                                         struct error *error)
{
    (void)config;
    fail(error, NO_MQTT_ADVICE);
    return NULL;
}

bool subscription_is_up(struct subscription *subscription, struct error *error)
{
    (void)subscription;
    return fail(error, NO_MQTT_ADVICE);
}

void subscription_destroy(struct subscription *subscription)
{
    (void)subscription;
}
