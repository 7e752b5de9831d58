#include "apps/options/groups.h"

#include "apps/sources/position/gpsd.h"
#include "apps/web/address.h"
#include "util/directory.h"

#include <limits.h>
#include <strings.h>

static bool check_gpsd(const char *text, struct error *error)
{
    return gpsd_parse_address(text, &(struct endpoint){0}, error);
}

#define FIELD(member) OPTION_FIELD(struct station_settings, member)

static const struct option_spec specs[] = {
    {"frequency", "HZ", "the middle of the 100 kHz to watch (default: 406.05M, or the downlink)",
     option_frequency, FIELD(frequency_hz)},
    {"satellite", "NAME", "watch the downlink of galileo, beidou, glonass or geo (default: none)",
     option_choice, FIELD(satellite), .choices = satellite_keys},
    {"effort", "LEVEL",
     "normal; half, quarter or low, each for less CPU and less SGB sensitivity; or fgb-only "
     "(default: normal)",
     option_choice, FIELD(effort), .choices = effort_keys},
    {"threads", "N",
     "threads for the receiver (default: one for each core, up to 4; in a replay, 1 unless it is "
     "of a satellite)",
     option_unsigned, FIELD(threads), .min = 1, .max = MOST_THREADS},
    {"gpsd", "HOST[:PORT]", "take the position of a station that moves from gpsd, as on localhost",
     option_text, FIELD(outputs.gpsd_address), .check = check_gpsd},
    {"status-interval", "TIME",
     "time between status records; 0 for none (default: 1min when listening, 0 in a replay)",
     option_duration, FIELD(status_interval_s)},
    {"save-bursts", "DIR", "keep each burst in DIR, as a SigMF capture", option_text,
     FIELD(burst_directory)},
    {"save-undecoded", NULL, "also keep bursts that looked like a beacon's and gave no frame",
     option_flag, FIELD(saves_undecoded)},
    {"save-limit", "SIZE", "delete the oldest of those beyond this size (default: 500M)",
     option_size, FIELD(burst_limit_bytes), .min = 1e5, .max = 1e15},
    {"trace", NULL, "tell on standard error what became of each candidate burst", option_flag,
     FIELD(traces)},
    {0},
};

static bool option_state(const struct option_spec *spec, const char *text, void *field,
                         struct error *error)
{
    const bool off = strcasecmp(text, "off") == 0 || strcasecmp(text, "none") == 0 ||
                     strcasecmp(text, "no") == 0;
    *(const char **)field = NULL;
    return off || option_text(spec, text, field, error);
}

static const struct option_spec upkeep_specs[] = {
    {"state", "DIR|off",
     "where beacons and undelivered alerts outlast a restart (default: the service's or the user's "
     "state folder when live, and otherwise off)",
     option_state, FIELD(outputs.state_folder)},
    {"fault-after", "TIME",
     "how long something must be down for a fault record and --on-fault (default: 5min)",
     option_duration, FIELD(fault_after_s), .max = 7 * 86400.0},
    {0},
};

static bool check_address(const char *text, struct error *error)
{
    return web_address_parse(text, &(struct web_address){0}, error);
}

void add_page_options(struct command_line *line, struct receiving_settings *settings)
{
    static const struct option_spec page_specs[] = {
        {"web", "[HOST:]PORT",
         "serve the live page; HOST is 127.0.0.1 unless given, and 0.0.0.0 lets a phone reach it",
         option_text, OPTION_FIELD(struct receiving_settings, page.address),
         .check = check_address},
        {"web-cert", "FILE",
         "serve it over TLS with this PEM certificate, so that it may use a phone's position",
         option_text, OPTION_FIELD(struct receiving_settings, page.certificate_path)},
        {"web-key", "FILE", "the certificate's private key (default: in the same file)",
         option_text, OPTION_FIELD(struct receiving_settings, page.key_path)},
        {"tiles", "URL|PATH",
         "map tiles: a raster MBTiles file, a folder of Z/X/Y.png, or a URL with {z}, {x} and {y} "
         "(default: none)",
         option_text, OPTION_FIELD(struct receiving_settings, page.tiles)},
        {"reference-ppm", "PPM",
         "how far the clock may be off after --ppm, for the page's check of a self-test (default: "
         "not calibrated)",
         option_number, OPTION_FIELD(struct receiving_settings, reference_ppm), .min = 0,
         .max = 1000},
        {0},
    };
    options_add(line, "Live page", page_specs, settings);
}

void add_explain_options(struct command_line *line, struct station_settings *settings)
{
    static const struct option_spec explain_specs[] = {
        {"explain", "DIR",
         "write a page in DIR for each candidate burst, with its stages and why it was accepted or "
         "dropped",
         option_text, FIELD(explain_folder)},
        {"explain-at", "TIME", "only for those within a second of this offset", option_duration,
         FIELD(explained_s)},
        {0},
    };
    options_add(line, "Why a burst failed", explain_specs, settings);
}

void add_upkeep_options(struct command_line *line, struct station_settings *settings)
{
    options_add(line, "Unattended running", upkeep_specs, settings);
}

bool state_folder_default(char path[PATH_MAX])
{
    return program_folder("STATE_DIRECTORY", "XDG_STATE_HOME", ".local/state", path);
}

void add_station_options(struct command_line *line, struct receiving_settings *settings, bool live)
{
    *settings = (struct receiving_settings){.reference_ppm = NAN};
    settings->station = (struct station_settings){
        .frequency_hz = NAN,
        .effort = EFFORT_NORMAL,
        .threads = 0,
        .explained_s = NAN,
        .burst_limit_bytes = 500000000,
        .status_interval_s = live ? 60 : 0,
        .fault_after_s = 300,
        .live = live,
    };
    options_add(line, "Receiver", specs, &settings->station);
    add_output_options(line, &settings->station.outputs);
    add_locator_options(line, &settings->station.outputs.locating);
    static char folder[PATH_MAX];
    if (live && state_folder_default(folder)) {
        settings->station.outputs.state_folder = folder;
    }
    add_upkeep_options(line, &settings->station);
    add_page_options(line, settings);
}

struct receiving_settings silent_station_settings(void)
{
    struct receiving_settings settings;
    add_station_options(&(struct command_line){0}, &settings, false);
    settings.station.outputs.is_silent = true;
    settings.station.outputs.locating.is_on = false;
    return settings;
}

bool is_station_key(const char *key)
{
    struct tuning tuning;
    struct receiving_settings settings;
    struct command_line line = {0};
    add_radio_options(&line, &tuning);
    add_station_options(&line, &settings, true);
    return options_have(&line, key);
}

bool receiving_settings_check(const struct receiving_settings *settings, struct error *error)
{
    const struct output_settings *outputs = &settings->station.outputs;
    if (outputs->notify_area.radius_m > 0 && isnan(outputs->station.latitude_deg) &&
        !station_moves(outputs)) {
        return fail(error, "--notify-within needs --station, --gpsd or a replay's --track, to say "
                           "where the station is");
    }
    if (!output_settings_check(outputs, error)) {
        return false;
    }
    if (!isnan(settings->station.explained_s) && settings->station.explain_folder == NULL) {
        return fail(error, "--explain-at needs --explain, to name the folder");
    }
    if (settings->page.key_path != NULL && settings->page.certificate_path == NULL) {
        return fail(error, "--web-key needs --web-cert, to name the certificate");
    }
    return !settings->station.saves_undecoded || settings->station.burst_directory != NULL ||
           fail(error, "--save-undecoded needs --save-bursts, to name the folder");
}
