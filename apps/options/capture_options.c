#include "apps/options/groups.h"

#include "demod/receiver.h"
#include "util/utc.h"

#include <strings.h>

bool option_format(const struct option_spec *spec, const char *text, void *field,
                   struct error *error)
{
    (void)spec;
    struct capture_facts *facts = field;
    return encoding_parse(text, &facts->encoding, &facts->content) ||
           fail(error, "expected a sample type: cu8, cs8, cs16 or cf32 for IQ, or u8, s16 or f32 "
                       "for audio. WAV and SigMF files need no --format");
}

_Static_assert(offsetof(struct capture_options, facts) == 0, "--start reaches the options by it");

static bool option_start(const struct option_spec *spec, const char *text, void *field,
                         struct error *error)
{
    struct capture_options *options = field;
    options->starts_now = strcasecmp(text, "now") == 0;
    if (options->starts_now) {
        options->facts.start_utc_s = utc_now();
        if (isnan(utc_now())) {
            notice("--start now: the clock is not set, so records will have no time");
        }
        return true;
    }
    return option_time(spec, text, &options->facts.start_utc_s, error);
}

#define FIELD(member) OPTION_FIELD(struct capture_options, member)

static const struct option_spec specs[] = {
    {"format", "TYPE",
     "sample type: cu8, cs8, cs16, cf32, cs16_be and so on; for audio u8, s16 or f32 (default s16)",
     option_format, FIELD(facts)},
    {"rate", "HZ", "sample rate, such as 1.024M or 48k", option_hz, FIELD(facts.rate_hz),
     .min = AUDIO_MIN_RATE_HZ, .max = RECEIVER_MAX_RATE_HZ},
    {"center", "HZ", "centre frequency, such as 406.05M", option_frequency, FIELD(facts.center_hz),
     .max = CAPTURE_MAX_CENTER_HZ},
    {"start", "TIME", "UTC of the first sample, or 'now' for a live pipe", option_start,
     FIELD(facts)},
    {"audio", NULL,
     "the input is the audio of an FM, SSB or CW receiver; a mono file needs no flag", option_flag,
     FIELD(audio)},
    {"channels", "N", "channels of raw audio (default 1)", option_unsigned, FIELD(facts.channels),
     .min = 1, .max = AUDIO_MAX_CHANNELS},
    {"swap-iq", NULL, "exchange I and Q, for a capture whose spectrum is mirrored", option_flag,
     FIELD(swap_iq)},
    {0},
};

void add_capture_options(struct command_line *line, struct capture_options *options)
{
    *options = (struct capture_options){.facts = CAPTURE_NO_FACTS};
    options_add(line, "Capture", specs, options);
}
