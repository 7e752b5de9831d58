#include "apps/input/facts.h"
#include "apps/synth/recipe.h"
#include "demod/audio/audio_receiver.h"
#include "demod/receiver.h"

#define FIELD(member) OPTION_FIELD(struct recipe, member)
#define MAX_DURATION_S (30 * 86400.0)

static const char *const pulse_names[] = {[SYNTH_PULSE_HALF_SINE] = "half-sine",
                                          [SYNTH_PULSE_RRC] = "rrc",
                                          [SYNTH_PULSE_SQUARE] = "square",
                                          NULL};

static const struct option_spec capture_specs[] = {
    {"output", "FILE",
     "the capture to write: .sigmf-meta, .wav, or raw samples under any other name; '-' is "
     "standard output",
     option_text, FIELD(path), .letter = 'o'},
    {"format", "TYPE",
     "cu8, cs8, cs16 or cf32; for audio u8, s16 or f32 (default: from the name, else cu8, or 16 "
     "bits for WAV and audio)",
     option_text, FIELD(format_name)},
    {"rate", "HZ", "sample rate (default: from the name, else 250k, or 48k for audio)", option_hz,
     FIELD(capture.rate_hz), .min = AUDIO_MIN_RATE_HZ, .max = RECEIVER_MAX_RATE_HZ},
    {"center", "HZ", "centre frequency (default: from the name, else 406.05M)", option_hz,
     FIELD(capture.center_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"start", "TIME", "UTC of the first sample, kept in SigMF and WAV", option_time,
     FIELD(capture.start_utc_s)},
    {"duration", "TIME", "length of the capture (default: one gap past the last burst)",
     option_duration, FIELD(duration_s), .min = 1e-3, .max = MAX_DURATION_S},
    {"audio", NULL, "write the audio of an FM receiver in place of IQ", option_flag,
     FIELD(capture.audio)},
    {0},
};

static const struct option_spec beacon_specs[] = {
    {"list", NULL, "list the named examples", option_flag, FIELD(list)},
    {"self-test", NULL, "send in self-test mode", option_flag, FIELD(self_test)},
    {"frequency", "HZ", "carrier at mid-burst (default: FGB 406.031M, SGB 406.05M)", option_hz,
     FIELD(frequency_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"drift", "HZ/S", "drift of the carrier during a burst (default 0)", option_number,
     FIELD(drift_hz_per_s), .min = -1e4, .max = 1e4},
    {"bit-rate", "HZ", "FGB bit rate (default 400)", option_hz, FIELD(bit_rate_hz), .min = 360,
     .max = 440},
    {"pulse", "SHAPE", "SGB chips: half-sine (default), rrc or square", option_choice, FIELD(pulse),
     .choices = pulse_names},
    {"gap", "TIME", "quiet before, between and after the messages (default 0.5s)", option_duration,
     FIELD(gap_s), .max = MAX_DURATION_S},
    {"repeat", "N", "send each message N times (default 1)", option_unsigned, FIELD(repeats),
     .min = 1, .max = 1e6},
    {"period", "TIME", "from one repeat to the next (default 50s)", option_duration,
     FIELD(period_s), .min = 0.1, .max = MAX_DURATION_S},
    {0},
};

static const struct option_spec channel_specs[] = {
    {"cn0", "DB-HZ", "burst power over noise density (default 50, or 60 for audio)", option_number,
     FIELD(cn0_dbhz), .min = 0, .max = 140},
    {"no-noise", NULL, "leave the noise out", option_flag, FIELD(scene.noiseless)},
    {"seed", "N", "of the noise and the carrier phases (default 1)", option_uint64,
     FIELD(scene.seed)},
    {"ppm", "PPM", "error of the recorder's crystal, in tuning and sample rate (default 0)",
     option_number, FIELD(scene.clock_error_ppm), .min = -1000, .max = 1000},
    {"swap-iq", NULL, "exchange I and Q; inverts audio", option_flag, FIELD(scene.swap_iq)},
    {"deemphasis", "US", "time constant of the audio's de-emphasis, such as 750 (default none)",
     option_number, FIELD(deemphasis_us), .max = 10000},
    {0},
};

void recipe_option_groups(struct recipe *recipe, struct option_group groups[RECIPE_GROUPS])
{
    *recipe = (struct recipe){
        .capture = {.rate_hz = NAN, .center_hz = NAN, .start_utc_s = NAN},
        .cn0_dbhz = NAN,
        .frequency_hz = NAN,
        .bit_rate_hz = FGB_BIT_RATE_HZ,
        .scene = {.seed = 1},
        .gap_s = 0.5,
        .repeats = 1,
        .period_s = 50,
        .duration_s = NAN,
    };
    groups[0] = (struct option_group){"Capture", capture_specs, recipe};
    groups[1] = (struct option_group){"Beacon", beacon_specs, recipe};
    groups[2] = (struct option_group){"Channel", channel_specs, recipe};
}
