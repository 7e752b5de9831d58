/* For a build without libmosquitto. */
#include "apps/sinks/destinations.h"

bool mqtt_destination(struct destination *destination, const struct broker *broker,
                      struct error *error)
{
    (void)destination, (void)broker;
    return fail(error, NO_MQTT_ADVICE);
}
