/* A Pluto gets a new USB address each time that it is plugged in. Its module lists the devices
 * once, keeps that list for good, and has it override the arguments. These get round that. */
#pragma once

#include <SoapySDR/Device.h>

#define PLUTO_DRIVER "plutosdr"

/* Opens the only Pluto on USB in a way that the module does not remember. NULL if there is not just
 * one, or if the arguments say which to take. */
SoapySDRDevice *pluto_make_sole(const SoapySDRKwargs *arguments);

/* Loads the module afresh, if the system lets it be unloaded. None of its devices may be open. */
void pluto_forget_addresses(void);
