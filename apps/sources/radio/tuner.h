/* The tuners of RTL-SDR dongles. A `type` is an enum rtlsdr_tuner, or any number from a server. */
#pragma once

#include "apps/sources/radio/radio.h"

const char *tuner_name(uint32_t type);

struct gain_steps tuner_gain_steps(uint32_t type);

/* Fills in the steps, the one nearest to `gain_db`, and the converter. Given a gain between its
 * steps, an E4000 ignores it and an FC0012 goes to its highest. */
void tuner_choose_gain(uint32_t type, double gain_db, struct radio_info *info);

/* A tuner may take a frequency that it cannot hear, and rtl_tcp never tells of a refusal. */
bool tuner_check_reach(uint32_t type, double frequency_hz, struct error *error);
