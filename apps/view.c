/* rx406 view: the page with no radio, from JSON logs or from a station's state folder. */
#include "apps/commands.h"
#include "apps/formats/log_reader.h"
#include "apps/receiving.h"
#include "util/file.h"
#include "util/line_reader.h"
#include "util/signals.h"

#include <errno.h>
#include <string.h>

#define FIELD(member) OPTION_FIELD(struct receiving_settings, member)

static const struct option_spec specs[] = {
    {"state", "DIR", "show what a stopped station has kept in this folder", option_text,
     FIELD(shown_state)},
    {0},
};

static bool show_log(struct station *station, const char *path, uint64_t number)
{
    struct line_reader *lines = log_lines_create(open_operand(path, 0));
    struct log_reader log = {
        .on_record = reporter_record, .context = station_reporter(station), .log_number = number};
    bool has_records = false;
    enum line_status status = lines != NULL ? LINE_OK : LINE_FAILED;
    while (status != LINE_END && status != LINE_FAILED && !signals_stop_requested()) {
        if (!line_reader_wait(lines, (int)(1e3 * TAP_STEP_S)) || signals_stop_requested()) {
            station_idle(station);
            continue;
        }
        struct line line;
        struct error error;
        status = line_reader_next(lines, &line);
        if (status == LINE_OK && log_reader_claims(line.text, line.length)) {
            has_records = true;
            if (!log_reader_execute(&log, line.text, line.length, &error)) {
                notice("%s: line %zu: %s", path, line.number, error.text);
            }
        }
    }
    const bool shown = signals_stop_requested() || (status == LINE_END && has_records);
    if (!shown) {
        notice("%s: %s", path,
               status == LINE_FAILED ? line_failure(errno) : "it is not a JSON log of rx406");
    }
    line_reader_destroy(lines);
    return shown;
}

int command_view(int argc, char **argv)
{
    struct receiving_settings settings = silent_station_settings();
    settings.is_view = true;
    struct command_line line = {
        .usage = "view --web [HOST:]PORT [OPTION...] [LOG|-...]",
        .summary = "Serves the page with no radio, from JSON logs of any number of stations, or\n"
                   "from a state folder. It sends no alert.",
        .is_shared_key = is_station_key,
        .takes_operands = true,
    };
    options_add(&line, "View", specs, &settings);
    add_page_options(&line, &settings);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    struct error error;
    if (settings.page.address == NULL ||
        (line.operand_count == 0 && settings.shown_state == NULL)) {
        return (int)usage_error(argv[0], "give --web, and a log or --state");
    }
    if (!receiving_settings_check(&settings, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    struct receiving receiving;
    if (!receiving_start(&receiving, &settings)) {
        return EXIT_FAILED;
    }
    station_idle(receiving.station); /* so that each beacon has its age from the first */
    bool shown = true;
    for (size_t i = 0; i < line.operand_count && shown; i++) {
        shown = show_log(receiving.station, line.operands[i], i + 1);
    }
    if (shown) {
        station_linger(receiving.station);
    }
    receiving_stop(&receiving);
    return shown ? EXIT_OK : EXIT_FAILED;
}
