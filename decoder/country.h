/* Who holds a country code or an aircraft address. Names are UTF-8; NULL means nobody. */
#pragma once

#include <stdint.h>

const char *country_name(unsigned code);
const char *aircraft_address_country(uint32_t address);
