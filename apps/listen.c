#include "apps/commands.h"
#include "apps/options/groups.h"
#include "apps/receiving.h"

int command_listen(int argc, char **argv)
{
    struct tuning tuning;
    struct receiving_settings settings;
    struct command_line line = {
        .usage = "listen [OPTION...]",
        .summary = "Watches 406.0 to 406.1 MHz with a radio, until Ctrl-C or SIGTERM.\n"
                   "A dongle or server that goes away is reopened. SIGHUP reopens the logs.",
        .footer = "Examples:\n"
                  "  rx406 listen --station 59.91,10.75 --output json:beacons.jsonl\n"
                  "  rx406 listen --device rtl_tcp://mast.local --gain 30 --bias-tee\n"
                  "  rx406 listen --satellite galileo --bias-tee\n"
                  "  rx406 listen --device soapy:driver=airspy\n"
                  "  rx406 listen --audio --device udp://127.0.0.1:7355",
        .must_start = true,
    };
    add_radio_options(&line, &tuning);
    add_station_options(&line, &settings, true);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    settings.station.outputs.device = tuning.device;
    settings.station.outputs.settings_path = line.settings_path;
    if (isnan(settings.station.frequency_hz)) {
        settings.station.frequency_hz = satellite_band_hz(settings.station.satellite);
    }
    tuning.frequency_hz = settings.station.frequency_hz;
    struct error error;
    if (!receiving_settings_check(&settings, &error) || !tuning_check(&tuning, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    struct receiving receiving;
    if (!receiving_start(&receiving, &settings)) {
        return EXIT_FAILED;
    }
    notice_never_wait();
    const bool stopped = receiving_listen(&receiving, &tuning, (struct tap){0});
    /* A record that an output lost was reported then, and does not spoil a clean stop. */
    receiving_stop(&receiving);
    return stopped ? EXIT_OK : EXIT_FAILED;
}
