/* Takes the place of soapy.c in a build without SoapySDR. */
#include "apps/sources/radio/driver.h"

const struct radio_driver soapy_driver = {
    .absence = "this rx406 was built without SoapySDR; install libsoapysdr-dev, and build it with "
               "-DRX406_SOAPY=ON"};
