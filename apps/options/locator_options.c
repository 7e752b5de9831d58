#include "apps/options/groups.h"

#include "util/endpoint.h"

static bool check_orbits(const char *text, struct error *error)
{
    return !is_url(text) ||
           fail(error, "expected a file; rx406 fetches nothing, so save the orbits first");
}

static bool check_bearings(const char *text, struct error *error)
{
    struct endpoint endpoint = {.is_udp = true};
    return (!is_url(text) || socket_url_parse(text, &endpoint, error)) &&
           (endpoint.is_udp || fail(error, "expected a file, or udp://HOST:PORT"));
}

static const struct option_spec specs[] = {
    {"orbits", "FILE",
     "two-line elements or a RINEX navigation file, plain or .gz, to locate beacons from their "
     "copies; may be repeated",
     option_append, OPTION_FIELD(struct locator_settings, orbits), .check = check_orbits,
     .repeats = true},
    {"bearings", "FILE|URL",
     "a CSV file with time,latitude,longitude,bearing_deg,hex_id; or, live, udp://HOST:PORT to "
     "take "
     "the messages of a KrakenSDR or chasemapper on; may be repeated",
     option_append, OPTION_FIELD(struct locator_settings, bearings), .check = check_bearings,
     .repeats = true},
    {0},
};

void add_locator_options(struct command_line *line, struct locator_settings *settings)
{
    *settings = (struct locator_settings){.is_on = true};
    options_add(line, "Locating", specs, settings);
}
