/* The gain of a SoapySDR device in true decibels, which not every module's overall gain is. */
#pragma once

#include "apps/sources/radio/radio.h"

#include <SoapySDR/Device.h>

enum soapy_gain_kind {
    SOAPY_GAIN_OVERALL,
    SOAPY_GAIN_DONGLE,
    SOAPY_GAIN_SDRPLAY,
    SOAPY_GAIN_AIRSPY,
    SOAPY_GAIN_HACKRF
};

/* `tuner` is an enum rtlsdr_tuner: unknown, but for a dongle. */
enum soapy_gain_kind soapy_gain_kind_of(const SoapySDRDevice *device, uint32_t tuner);

struct gain_steps soapy_gain_steps(const SoapySDRDevice *device, enum soapy_gain_kind kind,
                                   uint32_t tuner);

/* Takes one of those steps. Returns the gain that the device then has, or NAN if it refuses. */
double soapy_gain_set(SoapySDRDevice *device, enum soapy_gain_kind kind, double step_db);
