/* For a build without libcurl. */
#include "apps/sinks/destinations.h"

bool url_destination(struct destination *destination, const struct alert_url *url,
                     const struct login *login, double timeout_s, struct error *error)
{
    (void)destination, (void)url, (void)login, (void)timeout_s;
    return fail(error, "this rx406 was built without libcurl; install libcurl4-openssl-dev and "
                       "build it with -DRX406_CURL=ON");
}
