/* The options of `score` and `sweep`. */
#include "apps/options/groups.h"

#include "apps/bench/take.h"
#include "apps/tracker/record.h"
#include "util/number.h"

#include <stdio.h>
#include <string.h>

#define LIMIT(criterion) OPTION_FIELD(struct gate, limits[criterion])

static bool option_percent(const struct option_spec *spec, const char *text, void *field,
                           struct error *error)
{
    char number[NUMBER_MAX_BYTES + 2];
    snprintf(number, sizeof number, "%s", text);
    char *sign = strchr(number, '%');
    if (sign != NULL && sign[1] == '\0') {
        *sign = '\0';
    }
    return option_number(spec, number, field, error);
}

void add_gate_options(struct command_line *line, struct gate *gate)
{
    static const struct option_spec specs[] = {
        {"require", "PERCENT", "exit with 3 if a smaller share of all bursts comes out whole",
         option_percent, LIMIT(CRITERION_WHOLE), .max = 100},
        {"max-wrong", "N", "exit with 3 if there are more wrong messages", option_number,
         LIMIT(CRITERION_WRONG), .max = 1e9},
        {"max-doubled", "N", "exit with 3 if more reports repeat another", option_number,
         LIMIT(CRITERION_DOUBLED), .max = 1e9},
        {0},
    };
    *gate = (struct gate){{NAN, NAN, NAN}};
    options_add(line, "Gate", specs, gate);
}

static bool option_levels(const struct option_spec *spec, const char *text, void *field,
                          struct error *error)
{
    (void)spec;
    enum { PARTS = 3 };
    double values[PARTS] = {NAN, NAN, 1};
    bool is_read = true;
    for (size_t i = 0; is_read && text != NULL; i++) {
        const char *colon = strchr(text, ':');
        char number[NUMBER_MAX_BYTES + 2];
        snprintf(number, sizeof number, "%.*s", (int)strcspn(text, ":"), text);
        is_read = i < PARTS && parse_number(number, &values[i]);
        text = colon != NULL ? colon + 1 : NULL;
    }
    struct levels *levels = field;
    *levels = (struct levels){values[0], isnan(values[1]) ? values[0] : values[1], values[2]};
    if (!is_read) {
        return fail(error, "expected FROM:TO:STEP in dB-Hz, such as 26:34:0.5, or one level");
    }
    if (levels->from_dbhz < 0 || levels->from_dbhz > levels->to_dbhz ||
        levels->to_dbhz > SWEEP_MAX_DBHZ) {
        return fail(error, "expected levels that rise, from 0 to %g", SWEEP_MAX_DBHZ);
    }
    return (levels->step_db >= SWEEP_LEAST_STEP_DB && levels_count(levels) <= CURVE_MAX_POINTS) ||
           fail(error, "the limits are a step of %g dB, and %d levels", SWEEP_LEAST_STEP_DB,
                CURVE_MAX_POINTS);
}

#define FIELD(member) OPTION_FIELD(struct sweep, member)

static const struct option_spec sweep_specs[] = {
    {"cn0", "FROM:TO:STEP",
     "the levels, in dB-Hz (default: 26:34:1 for fgb, from 24 for sgb, from 40 in audio; with "
     "--decoder, 24 dB in steps of 2)",
     option_levels, FIELD(levels)},
    {"trials", "N", "bursts at each level (default 100)", option_unsigned, FIELD(trials), .min = 1,
     .max = 1e7},
    {"seed", "N", "of the messages, the transmitters and the noise (default 1)", option_uint64,
     FIELD(recipe.recorder.scene.seed)},
    {"threads", "N", "captures to decode at once (default: one for each core)", option_unsigned,
     FIELD(threads), .min = 1, .max = SWEEP_MAX_THREADS},
    {"effort", "LEVEL", "of rx406's search for an SGB: normal (default), half, quarter or low",
     option_choice, FIELD(effort), .choices = effort_keys},
    {"label", "TEXT", "the curve's name (default: rx406, or the decoder's command)", option_text,
     FIELD(label)},
    {0},
};

static const struct option_spec decoder_specs[] = {
    {"decoder", "'COMMAND {}'",
     "sweep this shell command in place of rx406. {} is a capture's path; with none, the capture "
     "is "
     "its standard input. It must print each message's hex on standard output",
     option_text, FIELD(decoder)},
    {"batch", "N", "bursts in each capture (default: 1 with --decoder)", option_unsigned,
     FIELD(batch), .min = 1, .max = TAKE_MAX_TRIALS},
    {"timeout", "TIME", "stop a run that takes longer (default: 10s for each burst)",
     option_duration, FIELD(timeout_s), .min = 0.01, .max = 86400},
    {"keep", "DIR", "keep every capture here, with its truth and what the decoder printed",
     option_text, FIELD(kept_folder)},
    {0},
};

static const struct option_spec capture_specs[] = {
    {"format", "TYPE",
     "raw cu8, cs8, cs16 or cf32, or for audio u8, s16 or f32; wav or sigmf; or both, as in "
     "cf32.wav (default: cu8, or wav for audio)",
     option_text, FIELD(format)},
    {"rate", "HZ", "sample rate (default: 250k, or 48k for audio)", option_hz,
     FIELD(recipe.capture.rate_hz), .min = AUDIO_MIN_RATE_HZ, .max = RECEIVER_MAX_RATE_HZ},
    {"center", "HZ", "centre frequency (default: the beacon's channel)", option_frequency,
     FIELD(recipe.capture.center_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"audio", NULL, "the audio of an FM receiver in place of IQ", option_flag,
     FIELD(recipe.capture.audio)},
    {"deemphasis", "US", "time constant of its de-emphasis, such as 750 (default none)",
     option_number, FIELD(recipe.deemphasis_us), .max = 10000},
    {"swap-iq", NULL, "exchange I and Q; inverts audio", option_flag,
     FIELD(recipe.recorder.scene.swap_iq)},
    {"fault", "KIND",
     "strike each burst with a fault of the radio: lost, lost-bits, lost-long, lost-twice, "
     "doubled, "
     "zeroed, stale, spliced, pumped, crashes or neighbour",
     option_choice, FIELD(fault), .choices = fault_names},
    {0},
};

static const struct option_spec beacon_specs[] = {
    {"frequency", "HZ", "the channel (default: FGB 406.031M, SGB 406.05M)", option_frequency,
     FIELD(recipe.sender.frequency_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"nominal", NULL, "perfect transmitters, in place of any that the standard allows", option_flag,
     FIELD(is_nominal)},
    {"short", NULL, "short FGB messages, in place of long ones", option_flag, FIELD(is_short)},
    {"self-test", NULL, "send in self-test mode", option_flag, FIELD(recipe.sender.self_test)},
    {"repeat", "N", "a trial is N bursts of one beacon, and whole if any is (default 1)",
     option_unsigned, FIELD(recipe.sender.repeats), .min = 1, .max = 16},
    {"satellite", "NAME", "relay the bursts on the downlink of galileo, beidou, glonass or geo",
     option_choice, FIELD(recipe.satellite), .choices = satellite_keys},
    {"copies", "N", "through this many satellites, each at the level (default 1)", option_unsigned,
     FIELD(recipe.sender.copies), .min = 1, .max = FRAME_MAX_COPIES},
    {0},
};

void add_sweep_options(struct command_line *line, struct sweep *sweep)
{
    *sweep = (struct sweep){.levels.from_dbhz = NAN, .trials = 100, .recipe = default_recipe()};
    options_add(line, "Sweep", sweep_specs, sweep);
    options_add(line, "Another decoder", decoder_specs, sweep);
    options_add(line, "Captures", capture_specs, sweep);
    options_add(line, "Beacons", beacon_specs, sweep);
    add_channel_options(line, &sweep->recipe.sender);
}
