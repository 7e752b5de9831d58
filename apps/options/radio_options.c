#include "apps/options/groups.h"

#include "apps/sources/radio/driver.h"
#include "demod/receiver.h"
#include "util/number.h"

#include <math.h>
#include <strings.h>

static bool option_gain(const struct option_spec *spec, const char *text, void *field,
                        struct error *error)
{
    struct gain_choice *gain = field;
    const bool adapts = strcasecmp(text, "adaptive") == 0;
    *gain = (struct gain_choice){
        .db = adapts ? DEFAULT_GAIN_DB : NAN, .adapts = adapts, .is_given = true};
    return adapts || strcasecmp(text, "auto") == 0 ||
           (parse_number(text, &gain->db) && gain->db >= spec->min && gain->db <= spec->max) ||
           fail(error, "expected adaptive, auto, or %g to %g (in dB)", spec->min, spec->max);
}

#define DEVICE_HELP                                                                                \
    "an index, a serial number, rtl_tcp://HOST[:PORT] or soapy:driver=NAME; for raw samples, "     \
    "udp://HOST:PORT to receive on or tcp://HOST:PORT to connect to; with --audio also a sound "   \
    "card (default: the first dongle, or the default card)"
#define BIAS_TEE_HELP "power an amplifier through the antenna socket"
#define FIELD(member) OPTION_FIELD(struct tuning, member)

static const struct option_spec specs[] = {
    {"device", "WHICH", DEVICE_HELP, option_text, FIELD(device), .check = radio_check_device},
    {"gain", "DB",
     "a fixed gain; adaptive, which rx406 sets between bursts; or auto, for the tuner's own "
     "control (default: adaptive)",
     option_gain, FIELD(gain), .min = -10, .max = 120},
    {"ppm", "PPM", "the crystal's error, to the nearest 1 (default: 0)", option_number, FIELD(ppm),
     .min = -400, .max = 400},
    {"bias-tee", NULL, BIAS_TEE_HELP, option_flag, FIELD(bias_tee)},
    {"rate", "HZ", "the sample rate (default: 1.024M, or the radio's next above; 48k for audio)",
     option_hz, FIELD(rate_hz), .min = AUDIO_MIN_RATE_HZ, .max = HIGHEST_RATE_HZ},
    {"usb-reset", NULL, "reset the dongle each time before it is opened", option_flag,
     FIELD(usb_reset)},
    {"audio", NULL, "listen to a receiver's audio, from a sound card or a socket", option_flag,
     FIELD(audio)},
    {"channels", "N", "channels of that audio (default: 1)", option_unsigned, FIELD(raw.channels),
     .min = 1, .max = AUDIO_MAX_CHANNELS},
    {"format", "TYPE",
     "the type of raw samples: cu8, cs8, cs16, cf32 and so on (default for audio: s16)",
     option_format, FIELD(raw)},
    {"center", "HZ", "the centre frequency of raw IQ", option_frequency, FIELD(raw.center_hz),
     .max = CAPTURE_MAX_CENTER_HZ},
    {0},
};

void add_radio_options(struct command_line *line, struct tuning *tuning)
{
    *tuning = (struct tuning){
        .rate_hz = NAN, .raw = CAPTURE_NO_FACTS, .gain = {.db = DEFAULT_GAIN_DB, .adapts = true}};
    options_add(line, "Radio", specs, tuning);
}

void add_close_range_options(struct command_line *line, struct tuning *tuning)
{
    static const struct option_spec close_specs[] = {
        {"device", "WHICH", DEVICE_HELP, option_text, FIELD(device), .check = radio_check_device},
        {"gain", "DB", "the tuner's gain (default: 0, for a beacon in the same room)", option_gain,
         FIELD(gain), .min = -10, .max = 120},
        {0},
    };
    *tuning = (struct tuning){
        .rate_hz = NAN, .raw = CAPTURE_NO_FACTS, .gain.db = 0, .is_close_range = true};
    options_add(line, "Radio, which also takes --rate, and for raw samples the rest above",
                close_specs, tuning);
}

void add_trial_options(struct command_line *line, struct tuning *tuning)
{
    static const struct option_spec trial_specs[] = {
        {"gain", "DB", "the gain to judge (default: 40)", option_gain, FIELD(gain), .min = -10,
         .max = 120},
        {"bias-tee", NULL, BIAS_TEE_HELP, option_flag, FIELD(bias_tee)},
        {0},
    };
    *tuning = (struct tuning){.rate_hz = NAN, .raw = CAPTURE_NO_FACTS, .gain.db = DEFAULT_GAIN_DB};
    options_add(line, "Radio", trial_specs, tuning);
}
