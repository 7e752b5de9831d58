/* Where a beacon is registered, and what the forms ask for, worked out from an identity. */
#pragma once

#include <stdint.h>

enum { CHECKSUM_SIZE = 6, N_NUMBER_SIZE = 7 };

/* The five hex digits that guard a hex ID against slips of the pen. The ID is in upper case. */
void hex_id_checksum(const char *hex_id, char checksum[CHECKSUM_SIZE]);

/* The registration that goes with a civil aircraft address of the United States; else "". */
void n_number_of_address(uint32_t address, char n_number[N_NUMBER_SIZE]);

/* Names are UTF-8; NULL means nobody. */
const char *country_name(unsigned code);
const char *aircraft_address_country(uint32_t address);
