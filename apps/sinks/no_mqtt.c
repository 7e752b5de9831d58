/* For a build without libmosquitto. */
#include "apps/sinks/destinations.h"

bool mqtt_destination(struct destination *destination, const struct broker *broker,
                      struct error *error)
{
    (void)destination, (void)broker;
    return fail(error, "--mqtt: this rx406 was built without MQTT; install libmosquitto-dev and "
                       "build it with -DRX406_MQTT=ON");
}
