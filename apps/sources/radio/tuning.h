/* Which radio to use and how to set it. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "apps/sources/stream.h"
#include "util/error.h"

#define RTL_TCP_SCHEME "rtl_tcp://"
#define SOAPY_SCHEME "soapy:"

/* From the least that holds the band beside the spike, to the most that the receiver takes. */
#define LOWEST_RATE_HZ 240e3
#define DEFAULT_RATE_HZ 1.024e6
#define HIGHEST_RATE_HZ 10e6

/* About where the automatic control of an R820T leaves a quiet band. */
#define DEFAULT_GAIN_DB 40.0

struct gain_choice {
    double db;   /* NAN for the tuner's own control */
    bool adapts; /* from there on */
    bool is_given;
};

enum radio_kind { RADIO_LOCAL, RADIO_RTL_TCP, RADIO_SOAPY, RADIO_RAW_SOCKET, RADIO_SOUND_CARD };

struct tuning {
    const char *device; /* as --device gives it; NULL for the first dongle or the default card */
    const struct dongle *dongle; /* of the inventory, in place of that; may be NULL */
    double rate_hz;              /* NAN for the default */
    double frequency_hz;         /* the middle of the band to watch */
    struct gain_choice gain;
    bool is_close_range; /* for a beacon in the room, so that a quiet band is no trouble */
    double ppm;
    bool bias_tee;
    bool usb_reset;
    bool audio;
    struct capture_facts raw; /* the type, channels and centre of samples that do not tell them */
};

bool sampling_equal(const struct stream *a, const struct stream *b);

enum radio_kind radio_kind_of(const char *device, bool audio);

/* Refuses what no radio of its kind can do. */
bool tuning_check(const struct tuning *tuning, struct error *error);

/* A centre that keeps the spike at 0 Hz outside the band. */
double tuning_center_hz(const struct tuning *tuning, double rate_hz);

/* What the radio gives. A SoapySDR device may choose otherwise. */
struct stream tuning_sampling(const struct tuning *tuning);

/* How many bytes of a dongle's samples to take at a time. */
unsigned dongle_transfer_bytes(double rate_hz);

/* The gains that a radio has, from the lowest up. */
enum { MAX_GAIN_STEPS = 128 };
struct gain_steps {
    size_t count; /* 0 when they are not known */
    double db[MAX_GAIN_STEPS];
};

/* The place of the step nearest to a gain; 0 if there is none. */
size_t gain_steps_nearest(const struct gain_steps *steps, double gain_db);
