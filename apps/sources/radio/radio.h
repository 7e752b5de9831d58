/* A dongle, an rtl_tcp server, a SoapySDR device, a socket or a sound card, behind one interface.
 * One thread makes all calls but `cancel` and `set_gain`. */
#pragma once

#include "apps/sources/radio/tuning.h"
#include "util/error.h"

#include <stddef.h>
#include <stdint.h>

/* The highest code of an 8-bit converter is 127/128 of full scale, and the next is below this. */
#define CLIPPED_LEVEL 0.99F

/* What an opened radio says of itself. */
struct radio_info {
    char name[300];        /* for records: "rtl-sdr:SERIAL", or the URL */
    char description[400]; /* for people */
    double gain_db;        /* as set; NAN for automatic */
    struct gain_steps gain_steps;
    unsigned converter_bits; /* 0 if the gain is not rx406's to set or to judge */
    struct stream sampling;  /* its rate, centre, format and channels */
};

/* Samples that a radio knows to be lost. */
struct radio_gap {
    uint64_t count;
    bool is_unmeasured; /* it knows only that there were some */
};
#define RADIO_NO_GAP ((struct radio_gap){0})

/* Samples, as its `sampling` has them, and what was lost just before them. A call may end
 * within a sample, unless a gap follows. */
typedef void radio_callback(void *context, struct radio_gap gap, const uint8_t *bytes,
                            size_t count);

struct radio {
    void *context;
    bool remote;

    bool (*open)(void *context, struct radio_info *info, struct error *error);

    /* Returns when it was cancelled or has failed, and says why. */
    void (*stream)(void *context, radio_callback *callback, void *callback_context,
                   struct error *error);

    /* Only while the radio is open. It never blocks, and may have to be repeated. */
    void (*cancel)(void *context);

    /* Only while the radio is open, and never from its callback. It may block, and the callback may
     * run meanwhile on this thread. Returns the gain that it has set, or NAN. NULL with no
     * gain_steps. */
    double (*set_gain)(void *context, double step_db);

    void (*close)(void *context);

    /* Waits while the radio is closed. True if it has cause to think that the radio is back. May be
     * NULL. */
    bool (*wait)(void *context, double seconds);

    void (*destroy)(void *context);
};
