/* Sets the first receive channel of a SoapySDR device. `tuner` is an enum rtlsdr_tuner: unknown,
 * but for a dongle. */
#pragma once

#include "apps/sources/radio/radio.h"

#include <SoapySDR/Device.h>

/* Fills in the gain and the sampling. */
bool soapy_tune(SoapySDRDevice *device, const struct tuning *tuning, uint32_t tuner,
                struct radio_info *info, struct error *error);

/* False if the device has none, or refuses. */
bool soapy_set_bias_tee(SoapySDRDevice *device, bool on);

/* The lowest from `wanted_hz` up, or else the highest below; NAN if none suits the receiver. */
double soapy_nearest_rate_hz(const SoapySDRRange *ranges, size_t count, double wanted_hz);

/* In true decibels, which not every module's overall gain is. */
struct gain_steps soapy_gain_steps(const SoapySDRDevice *device, uint32_t tuner);

/* Takes one of those steps. Returns the gain that the device then has, or NAN if it refuses. */
double soapy_gain_set(SoapySDRDevice *device, uint32_t tuner, double step_db);
