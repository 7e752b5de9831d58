/* Noise and bursts, as heard at the frequency that the tuner's registers hold. */
#include "synth/scene.h"
#include "tests/apps/sources/radio/mock_air.h"
#include "tests/apps/sources/radio/mock_bus.h"
#include "util/utc.h"

#include <math.h>
#include <stdlib.h>

#define BURST_CN0_DBHZ 55.0
#define BURST_LEAD_S 0.1

struct mock_air {
    struct synth_scene *scene;
    double rate_hz;
    double began_utc_s;
    uint64_t position;
    double burst_s;
};

struct mock_air *mock_air_create(double rate_hz, double center_hz)
{
    struct mock_air *air = malloc(sizeof *air);
    const struct synth_scene_config config = {.rate_hz = rate_hz,
                                              .center_hz = center_hz,
                                              .format = SAMPLE_CF32,
                                              .seed = 1,
                                              .noise_rms = MOCK_NOISE_RMS};
    if (air != NULL) {
        *air = (struct mock_air){
            .scene = synth_scene_create(&config), .rate_hz = rate_hz, .burst_s = NAN};
        air->began_utc_s = utc_now();
    }
    return air;
}

void mock_air_destroy(struct mock_air *air)
{
    if (air != NULL) {
        synth_scene_destroy(air->scene);
        free(air);
    }
}

static void add_any_burst(struct mock_air *air)
{
    char name[64];
    struct synth_message message;
    if (mock_take("burst", name) && synth_message_example(name, &message)) {
        struct synth_burst burst =
            synth_burst_nominal(&message, mock_number("cn0", BURST_CN0_DBHZ));
        burst.start_s = (double)air->position / air->rate_hz + BURST_LEAD_S;
        air->burst_s = burst.start_s;
        synth_scene_add_burst(air->scene, &burst);
        mock_log("burst %.6f", air->began_utc_s + burst.start_s);
    }
}

void mock_air_read(struct mock_air *air, float complex *samples, size_t count)
{
    if (samples != NULL) {
        add_any_burst(air);
        synth_scene_read(air->scene, samples, count);
    } else {
        synth_scene_skip(air->scene, count);
    }
    air->position += count;
}

double mock_air_since_burst_s(const struct mock_air *air)
{
    return (double)air->position / air->rate_hz - air->burst_s;
}
