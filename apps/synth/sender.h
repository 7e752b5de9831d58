/* One beacon of a synthetic capture: what it sends, when, and by which path. */
#pragma once

#include "apps/synth/voyage.h"
#include "synth/burst.h"
#include "util/error.h"

struct sender {
    /* From the options. A double that was not given is NAN, unless it has a plain default. */
    const char *name; /* in a scene; may be NULL */
    unsigned line;    /* of its section there */
    bool self_test;
    double cn0_dbhz;
    double frequency_hz;
    double drift_hz_per_s;
    double bit_rate_hz;
    double carrier_s;
    double deviation_rad;
    enum synth_pulse pulse;

    double at_s;      /* when the transmitter first comes on */
    unsigned repeats; /* 0: as the recipe decides */
    double period_s;
    double jitter_s;
    double unsteady_hz; /* each burst's carrier is up to this far off */

    unsigned copies; /* the most; 0: as the recipe decides */
    struct voyage voyage;
    int channel_kind; /* of synth/channel_kinds.h */
    double speed_km_h;
    double direct_db; /* over the scattered rays */
    double echo_delay_us;
    double echo_db;
    double closest_m; /* it passes on a straight line; 0 if its range stays the same */
    double closest_at_s;
    struct synth_channel channel;

    struct synth_burst burst; /* the first, but for its channel and its motion */
    bool is_distress;
};

/* Takes hex, the name of an example, or fields as for `rx406 encode`. */
bool sender_take_message(struct sender *sender, const char *text, struct error *error);

/* Works the other options of the path into `channel`, and refuses those that do not go together. */
bool sender_complete_channel(struct sender *sender, struct error *error);

/* Gives the burst, which has its message, the transmitter of the options. */
void sender_complete_burst(struct sender *sender, double default_hz);

/* How far its amplitude is likely to rise over that of its C/N0. */
double sender_peak_ratio(const struct sender *sender);

/* Its bursts, one after another. */
struct sender_run {
    const struct sender *sender;
    struct synth_random random;
    uint64_t count; /* so far */
    double late_s;  /* the sum of their jitter */
};

/* False after the last. */
bool sender_next(struct sender_run *run, struct synth_burst *burst);
