#include "apps/options/groups.h"

#include "apps/sources/capture/facts.h"
#include "demod/receiver.h"
#include "synth/channel_kinds.h"
#include "util/number.h"

#define FIELD(member) OPTION_FIELD(struct recipe, member)
#define SENDER(member) OPTION_FIELD(struct sender, member)

static const char *const pulse_names[] = {[SYNTH_PULSE_HALF_SINE] = "half-sine",
                                          [SYNTH_PULSE_RRC] = "rrc",
                                          [SYNTH_PULSE_SQUARE] = "square",
                                          NULL};

static const struct option_spec file_specs[] = {
    {"output", "FILE",
     "the capture to write: .sigmf-meta, .wav, or raw samples under any other name; '-' is "
     "standard output",
     option_text, FIELD(path), .letter = 'o'},
    {"truth", "FILE",
     "where the truth of raw samples or WAV goes (default: beside a file, with .truth.json added "
     "to its name)",
     option_text, FIELD(capture.truth_path)},
    {"scene", "FILE", "take the beacons and the radio from this file, in place of MESSAGE",
     option_text, FIELD(scene_path)},
    {"list", NULL, "list the named examples", option_flag, FIELD(list)},
    {0},
};

static const struct option_spec capture_specs[] = {
    {"format", "TYPE",
     "cu8, cs8, cs16 or cf32; for audio u8, s16 or f32 (default: from the name, else cu8, or 16 "
     "bits for WAV and audio)",
     option_text, FIELD(format_name)},
    {"rate", "HZ", "sample rate (default: from the name, else 250k, or 48k for audio)", option_hz,
     FIELD(capture.rate_hz), .min = AUDIO_MIN_RATE_HZ, .max = RECEIVER_MAX_RATE_HZ},
    {"center", "HZ", "centre frequency (default: from the name, else 406.05M or the downlink)",
     option_frequency, FIELD(capture.center_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"start", "TIME", "UTC of the first sample, kept in SigMF and WAV", option_time,
     FIELD(capture.start_utc_s)},
    {"duration", "TIME", "length of the capture (default: one gap past the last burst)",
     option_duration, FIELD(duration_s), .min = 1e-3, .max = MAX_DURATION_S},
    {"gap", "TIME", "quiet before, between and after the messages (default 0.5s)", option_duration,
     FIELD(gap_s), .max = MAX_DURATION_S},
    {"audio", NULL, "write the audio of an FM receiver in place of IQ", option_flag,
     FIELD(capture.audio)},
    {0},
};

static const struct option_spec beacon_specs[] = {
    {"self-test", NULL, "send in self-test mode", option_flag, SENDER(self_test)},
    {"frequency", "HZ", "carrier at mid-burst (default: FGB 406.031M, SGB 406.05M)",
     option_frequency, SENDER(frequency_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"cn0", "DB-HZ", "burst power over noise density (default 50, or 60 for audio)", option_number,
     SENDER(cn0_dbhz), .min = 0, .max = 140},
    {"drift", "HZ/S", "drift of the carrier during a burst (default 0)", option_number,
     SENDER(drift_hz_per_s), .min = -1e4, .max = 1e4},
    {"bit-rate", "HZ", "FGB bit rate (default 400)", option_hz, SENDER(bit_rate_hz), .min = 360,
     .max = 440},
    {"carrier", "TIME", "FGB carrier before bit 1 (default 160ms)", option_duration,
     SENDER(carrier_s), .max = 2},
    {"deviation", "RAD", "FGB phase deviation (default 1.1)", option_number, SENDER(deviation_rad),
     .min = 0.1, .max = 1.6},
    {"pulse", "SHAPE", "SGB chips: half-sine (default), rrc or square", option_choice,
     SENDER(pulse), .choices = pulse_names},
    {"repeat", "N", "send each message N times (default 1)", option_unsigned, SENDER(repeats),
     .min = 1, .max = 1e6},
    {"period", "TIME", "from one repeat to the next (default 50s)", option_duration,
     SENDER(period_s), .min = 0.1, .max = MAX_DURATION_S},
    {"jitter", "TIME", "each period is up to this much longer or shorter (default 0)",
     option_duration, SENDER(jitter_s), .max = MAX_DURATION_S},
    {"closest", "DISTANCE",
     "it passes at --speed, and is this near when it has its --cn0; farther off it is weaker",
     option_distance, SENDER(closest_m), .min = 1, .max = 1e7},
    {"closest-at", "TIME", "when it is closest (default 0)", option_duration, SENDER(closest_at_s),
     .max = MAX_DURATION_S},
    {"copies", "N",
     "through this many satellites, each with its own delay and Doppler shift (default 1, or with "
     "--orbits all in view, up to 8)",
     option_unsigned, SENDER(copies), .min = 1, .max = FRAME_MAX_COPIES},
    {0},
};

/* Any other distance with no unit is in kilometres. */
static bool option_height(const struct option_spec *spec, const char *text, void *field,
                          struct error *error)
{
    double bare = 0;
    return (parse_number(text, &bare) ? option_number : option_distance)(spec, text, field, error);
}

static const struct option_spec voyage_specs[] = {
    {"place", "LAT,LON", "where the beacon truly is at the start, whatever its message says",
     option_place, SENDER(voyage.place)},
    {"height", "METRES", "its height (default 0)", option_height, SENDER(voyage.height_m),
     .max = 30e3},
    {"course", "DEGREES",
     "it moves this way from true north at --speed, and fades only with --direct", option_number,
     SENDER(voyage.course_deg), .max = 360},
    {0},
};

static const struct option_spec sky_specs[] = {
    {"orbits", "FILE",
     "relay the bursts through these orbits: two-line elements or RINEX, plain or .gz; needs "
     "--satellite, --start, --station and --place",
     option_text, FIELD(sky.orbits_path)},
    {"station", "LAT,LON", "where the antenna is", option_place, FIELD(sky.station)},
    {0},
};

static const struct option_spec path_specs[] = {
    {"channel", "KIND",
     "draw each burst's channel from one of: steady (default), walking, driving, flying, "
     "flying-blind, mountains, settling, wander, hum, step, dropout, out-of-tolerance or any-two",
     option_choice, SENDER(channel_kind), .choices = synth_channel_kind_names},
    {"speed", "KM/H", "fade as between echoes from all round, at this speed (default 0: no fading)",
     option_number, SENDER(speed_km_h), .max = 2000},
    {"direct", "DB",
     "add a direct ray to the fading, this much stronger than the echoes (default none)",
     option_number, SENDER(direct_db), .min = -30, .max = 60},
    {"echo", "US", "add a second path this many microseconds late; a chip is 26", option_number,
     SENDER(echo_delay_us), .max = 1000},
    {"echo-level", "DB", "its power over the first path's (default 0)", option_number,
     SENDER(echo_db), .min = -40, .max = 40},
    {0},
};

static const struct option_spec fault_specs[] = {
    {"settle", "HZ", "the carrier starts this far off, and closes in", option_number,
     SENDER(channel.settling_hz), .min = -2000, .max = 2000},
    {"settle-time", "TIME", "its time constant (default 100ms)", option_duration,
     SENDER(channel.settling_s), .min = 1e-3, .max = 10},
    {"wander", "HZ", "a random walk of the phase, which makes the carrier this wide", option_number,
     SENDER(channel.linewidth_hz), .max = 1000},
    {"hum", "RAD", "the peak of a hum on the phase", option_number, SENDER(channel.hum_rad),
     .max = 10},
    {"hum-frequency", "HZ", "its frequency (default 50)", option_hz, SENDER(channel.hum_hz),
     .min = 0.1, .max = 1000},
    {"step-phase", "RAD", "a step of phase during each burst", option_number,
     SENDER(channel.step_rad), .min = -7, .max = 7},
    {"step-gain", "DB", "a step of gain at the same moment", option_number, SENDER(channel.step_db),
     .min = -60, .max = 60},
    {"step-at", "TIME", "that moment, from when the transmitter comes on (default 300ms)",
     option_duration, SENDER(channel.step_at_s), .max = 3},
    {"dropout", "TIME", "lose the signal for this long during each burst", option_duration,
     SENDER(channel.dropout_s), .max = 3},
    {"dropout-at", "TIME", "when, from when the transmitter comes on (default 300ms)",
     option_duration, SENDER(channel.dropout_at_s), .max = 3},
    {0},
};

static const struct option_spec receiver_specs[] = {
    {"satellite", "NAME",
     "relay the bursts on the downlink of galileo, beidou, glonass or geo (default: none)",
     option_choice, FIELD(satellite), .choices = satellite_keys},
    {"tone", "HZ", "add a steady tone, as a spur or a DC spike is", option_hz,
     FIELD(tone.frequency_hz), .min = 1, .max = CAPTURE_MAX_CENTER_HZ},
    {"tone-cn0", "DB-HZ", "its power over noise density (default: that of the bursts)",
     option_number, FIELD(tone.cn0_dbhz), .min = 0, .max = 140},
    {"noise", "DBFS", "power of the noise (default -26, or less if a burst would clip)",
     option_number, FIELD(noise_dbfs), .min = -140, .max = 20},
    {"clip", "DBFS", "clip I and Q at this level (default: only integers do, at 0)", option_number,
     FIELD(clip_dbfs), .min = -140, .max = 0},
    {"no-noise", NULL, "leave the noise out", option_flag, FIELD(recorder.scene.noiseless)},
    {"seed", "N", "of the noise, the fading and the carrier phases (default 1)", option_uint64,
     FIELD(recorder.scene.seed)},
    {"ppm", "PPM", "error of the recorder's crystal, in tuning and sample rate (default 0)",
     option_number, FIELD(recorder.scene.clock_error_ppm), .min = -1000, .max = 1000},
    {"swap-iq", NULL, "exchange I and Q; inverts audio", option_flag,
     FIELD(recorder.scene.swap_iq)},
    {"deemphasis", "US", "time constant of the audio's de-emphasis, such as 750 (default none)",
     option_number, FIELD(deemphasis_us), .max = 10000},
    {0},
};

void add_channel_options(struct command_line *line, struct sender *sender)
{
    options_add(line, "Path", path_specs, sender);
    options_add(line, "Faults of the beacon", fault_specs, sender);
}

void add_sender_options(struct command_line *line, struct sender *sender)
{
    options_add(line, "Beacon", beacon_specs, sender);
    options_add(line, "Beacon under a sky", voyage_specs, sender);
    add_channel_options(line, sender);
}

struct recipe default_recipe(void)
{
    const struct sender sender = {
        .cn0_dbhz = NAN,
        .frequency_hz = NAN,
        .bit_rate_hz = FGB_BIT_RATE_HZ,
        .carrier_s = FGB_CARRIER_S,
        .deviation_rad = FGB_DEVIATION_RAD,
        .at_s = NAN,
        .period_s = 50,
        .voyage = {.place = PLACE_UNKNOWN, .course_deg = NAN},
        .direct_db = NAN,
        .echo_db = NAN,
        .channel = {.settling_s = 0.1, .hum_hz = 50, .step_at_s = 0.3, .dropout_at_s = 0.3},
    };
    return (struct recipe){
        .capture = {.rate_hz = NAN, .center_hz = NAN, .start_utc_s = NAN, .has_truth = true},
        .sky.station = PLACE_UNKNOWN,
        .sender = sender,
        .tone = {.duration_s = INFINITY, .frequency_hz = NAN, .cn0_dbhz = NAN},
        .recorder.scene.seed = 1,
        .noise_dbfs = NAN,
        .clip_dbfs = NAN,
        .gap_s = 0.5,
        .duration_s = NAN,
    };
}

void add_recipe_options(struct command_line *line, struct recipe *recipe)
{
    *recipe = default_recipe();
    options_add(line, "Files", file_specs, recipe);
    options_add(line, "Capture", capture_specs, recipe);
    options_add(line, "Sky", sky_specs, recipe);
    add_sender_options(line, &recipe->sender);
    options_add(line, "Receiver", receiver_specs, recipe);
}
