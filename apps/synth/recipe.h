/* What `rx406 synth` is asked to make. */
#pragma once

#include "apps/sources/capture/capture_writer.h"
#include "apps/tracker/satellite.h"
#include "synth/scene.h"

enum { RECIPE_MAX_MESSAGES = 64 };

struct recipe {
    /* From the options. A double that was not given is NAN, unless it has a plain default. */
    const char *path;
    const char *format_name;
    struct capture_writer_config capture;
    bool list;
    bool self_test;
    double cn0_dbhz;
    double frequency_hz;
    double drift_hz_per_s;
    double bit_rate_hz;
    double carrier_s;
    double deviation_rad;
    enum synth_pulse pulse;
    enum satellite satellite;
    unsigned copies;
    double speed_km_h;
    double direct_db; /* over the scattered rays */
    double echo_delay_us;
    double echo_db;
    struct synth_channel channel;
    struct synth_carrier tone;
    struct synth_scene_config scene;
    double deemphasis_us;
    double gap_s;
    unsigned repeats;
    double period_s;
    double duration_s;

    /* The first round of bursts. */
    struct synth_burst bursts[RECIPE_MAX_MESSAGES];
    size_t burst_count;
    bool has_distress; /* some message is coded as a real one */
};

/* Takes a message in hex, or the name of an example. */
bool recipe_add_message(struct recipe *recipe, const char *text, struct error *error);

/* Fills in what was not given, and refuses what cannot be made. */
bool recipe_complete(struct recipe *recipe, struct error *error);

/* By how much an FGB's carrier comes on before its nominal start. */
double recipe_early_carrier_s(const struct recipe *recipe);

/* The most that Doppler moves a relayed copy, either way. */
double relay_doppler_limit_hz(const struct recipe *recipe);

/* A burst as it comes down from one of the satellites, given it as it would come from one at rest.
 * With no satellite, returns it. */
struct synth_burst relay_copy(const struct recipe *recipe, struct synth_burst burst,
                              unsigned index);

/* Writes the capture of a complete recipe, as a stream. A failure leaves no file behind. */
bool recipe_render(const struct recipe *recipe, const char *description, struct error *error);
