#include "synth/channel.h"

#include "synth/random.h"

#include <math.h>
#include <stdlib.h>

enum { ECHOES = 32 };

/* Straight lines between entries are within -45 dB of a shift of 500 Hz. */
static const double table_rate_hz = 16e3;
/* What a drop-out leaves of the amplitude: 40 dB down. */
static const double dropout_gain = 0.01;

static double complex turn_of(double angle_rad)
{
    return cexp(I * angle_rad);
}

bool synth_channel_is_plain(const struct synth_channel *channel)
{
    return channel->doppler_hz == 0 && channel->echo_ratio == 0 && channel->settling_hz == 0 &&
           channel->linewidth_hz == 0 && channel->hum_rad == 0 && channel->step_db == 0 &&
           channel->step_rad == 0 && channel->dropout_s == 0;
}

static void add_ray(const struct synth_gain *gain, double complex amplitude, double shift_hz)
{
    const double complex step = turn_of(2 * M_PI * shift_hz / table_rate_hz);
    for (size_t i = 0; i < gain->count; i++, amplitude *= step) {
        gain->values[i] += (float complex)amplitude;
    }
}

/* One echo comes from each sector of the horizon. Their amplitudes are Gaussian, so the sum is too.
 */
static void add_rays(const struct synth_gain *gain, const struct synth_channel *channel,
                     enum synth_path path)
{
    struct synth_random random = {synth_random_at(channel->seed, 1 + path)};
    const double share =
        (path == SYNTH_PATH_ECHO ? channel->echo_ratio : 1) / (1 + channel->echo_ratio);
    const double rice_factor = path == SYNTH_PATH_FIRST ? channel->rice_factor : 0;
    const double scattered = channel->doppler_hz > 0 ? share / (1 + rice_factor) : 0;

    const double phase_rad = synth_random_uniform(&random, -M_PI, M_PI);
    const double direct_hz = channel->doppler_hz * cos(synth_random_uniform(&random, 0, M_PI));
    add_ray(gain, sqrt(share - scattered) * (path == SYNTH_PATH_ECHO ? turn_of(phase_rad) : 1),
            channel->is_aimed ? 0 : direct_hz);
    for (unsigned echo = 0; echo < ECHOES && scattered > 0; echo++) {
        const double bearing_rad = M_PI * (echo + synth_random_uniform(&random, 0, 1)) / ECHOES;
        const double real = synth_random_gaussian(&random);
        const double imaginary = synth_random_gaussian(&random);
        add_ray(gain, sqrt(scattered / (2 * ECHOES)) * (real + I * imaginary),
                channel->doppler_hz * cos(bearing_rad) - channel->aimed_hz);
    }
}

/* These arise in the beacon, so both paths have them alike. */
static void apply_faults(const struct synth_gain *gain, const struct synth_channel *channel)
{
    struct synth_random random = {synth_random_at(channel->seed, 0)};
    const double hum_phase_rad = synth_random_uniform(&random, -M_PI, M_PI);
    /* A walk whose variance grows by 2 pi W a second gives a Lorentzian line W wide. */
    const double walk_step_rad = sqrt(2 * M_PI * channel->linewidth_hz / table_rate_hz);
    const double complex step = pow(10, channel->step_db / 20) * turn_of(channel->step_rad);
    double walk_rad = 0;
    for (size_t i = 0; i < gain->count; i++) {
        const double time_s = (double)i / table_rate_hz;
        walk_rad += walk_step_rad > 0 ? walk_step_rad * synth_random_gaussian(&random) : 0;
        double phase_rad =
            walk_rad + channel->hum_rad * sin(2 * M_PI * channel->hum_hz * time_s + hum_phase_rad);
        if (channel->settling_s > 0) {
            phase_rad -= 2 * M_PI * channel->settling_hz * channel->settling_s *
                         expm1(-time_s / channel->settling_s);
        }
        const bool dropped =
            time_s >= channel->dropout_at_s && time_s < channel->dropout_at_s + channel->dropout_s;
        gain->values[i] *=
            (float complex)(turn_of(phase_rad) * (time_s >= channel->step_at_s ? step : 1) *
                            (dropped ? dropout_gain : 1));
    }
}

bool synth_gain_fill(struct synth_gain *gain, const struct synth_channel *channel,
                     enum synth_path path, double duration_s)
{
    *gain = (struct synth_gain){0};
    if (synth_channel_is_plain(channel)) {
        return true;
    }
    gain->count = (size_t)(duration_s * table_rate_hz) + 2;
    gain->values = calloc(gain->count, sizeof *gain->values);
    if (gain->values == NULL) {
        return false;
    }
    add_rays(gain, channel, path);
    apply_faults(gain, channel);
    return true;
}

float complex synth_gain_at(const struct synth_gain *gain, double time_s)
{
    if (gain->values == NULL) {
        return 1;
    }
    const double position = time_s > 0 ? time_s * table_rate_hz : 0;
    const size_t index = (size_t)position;
    if (index + 1 >= gain->count) {
        return gain->values[gain->count - 1];
    }
    const float complex *pair = gain->values + index;
    return pair[0] + (pair[1] - pair[0]) * (float)(position - (double)index);
}
