#include "synth/modulator.h"
#include "synth/phasor.h"

/* The part of the edge 3u^2 - 2u^3 that lies between 10 and 90 %. */
#define RISE_FRACTION 0.6084

/* Biphase-L (T.001 Figure 2.5): a 1 is +1 and then -1. Half-bits count from 0; the carrier is 0,
 * and the last phase holds while the power falls. */
static int half_bit_level(const struct synth_burst *burst, long half_bit)
{
    const long last = 2 * (long)burst->fgb.last_bit - 1;
    half_bit = half_bit < last ? half_bit : last;
    if (half_bit < 0) {
        return 0;
    }
    return burst->message.bits[half_bit / 2 + 1] != half_bit % 2 ? 1 : -1;
}

/* From -1 to 1, at a time counted from the start of bit 1. */
static double level_at(const struct synth_burst *burst, double time_s)
{
    const struct synth_fgb_waveform *waveform = &burst->fgb;
    const double half_bits_per_s = 2 * waveform->bit_rate_hz;
    const double half_bits = time_s * half_bits_per_s;
    if (half_bits < -0.5) {
        return 0;
    }
    const long edge = (long)(half_bits + 0.5);
    const int before = half_bit_level(burst, edge - 1);
    const int after = half_bit_level(burst, edge);

    /* Asymmetry makes rising edges early and falling edges late. */
    const double past_edge = half_bits - (double)edge + (after - before) * waveform->asymmetry / 4;
    const double width = waveform->rise_s / RISE_FRACTION * half_bits_per_s;
    if (before == after || fabs(past_edge) >= width / 2) {
        return past_edge < 0 ? before : after;
    }
    const double u = 0.5 + past_edge / width;
    return before + (after - before) * u * u * (3 - 2 * u);
}

float complex synth_fgb_sample(const struct synth_burst *burst, double time_s)
{
    const struct synth_fgb_waveform *waveform = &burst->fgb;
    const double data_s = time_s - FGB_CARRIER_S;
    const double outside_s =
        data_s < 0 ? -data_s - waveform->carrier_s : time_s - synth_burst_duration_s(burst);
    if (outside_s >= waveform->ramp_s) {
        return 0;
    }
    const float amplitude = outside_s > 0 ? sqrtf((float)(1 - outside_s / waveform->ramp_s)) : 1;
    return amplitude * synth_phasor((float)(waveform->deviation_rad * level_at(burst, data_s)));
}
