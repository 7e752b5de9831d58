/* rx406 hub: one picture and one alert of many stations, from a broker or from their logs. */
#include "apps/hub/hub.h"
#include "apps/commands.h"
#include "apps/delivery/input_guard.h"
#include "apps/options/groups.h"
#include "util/child.h"
#include "util/directory.h"
#include "util/signals.h"

struct hub_settings {
    struct route_list brokers;
    struct receiving_settings shared; /* with `listen` */
};

static const struct option_spec specs[] = {
    {"from", "URL",
     "follow the stations that publish to mqtt://[USER@]HOST[:PORT][/PREFIX], or with TLS to "
     "mqtts://...; may be repeated",
     ROUTE_OPTION(ROUTE_BROKER), OPTION_FIELD(struct hub_settings, brokers), .check = check_broker},
    {"status-interval", "TIME",
     "time between the hub's own status records; 0 for none (default: 1min)", option_duration,
     OPTION_FIELD(struct hub_settings, shared.station.status_interval_s)},
    {0},
};

struct running {
    struct reporter *reporter;
    struct board board;
    struct page *page;
    struct hub *hub;
};

/* The page answers only once the saved beacons are back, so that it never says that there are none.
 */
static bool start(struct running *running, const struct hub_settings *settings, struct error *error)
{
    const struct station_settings *station = &settings->shared.station;
    const struct output_settings *outputs = &station->outputs;
    if ((running->reporter = reporter_create(outputs, settings->brokers.count > 0, error)) ==
        NULL) {
        return false;
    }
    const struct page_subject subject = {.station_name = outputs->station_name,
                                         .station = outputs->station,
                                         .forget_after_s = outputs->forget_after_s,
                                         .is_hub = true,
                                         .takes_bearings = outputs->locating.is_on,
                                         .tracker = reporter_tracker(running->reporter),
                                         .board = &running->board};
    running->hub =
        hub_create(&(struct hub_config){outputs, &settings->brokers, running->reporter,
                                        station->status_interval_s, station->fault_after_s});
    if (running->hub == NULL || !board_open(&running->board)) {
        return fail(error, "out of memory");
    }
    if (settings->shared.page.address != NULL &&
        (running->page = page_create(&settings->shared.page, &subject, error)) == NULL) {
        return false;
    }
    reporter_start(running->reporter);
    return running->page == NULL || page_serve(running->page, error);
}

/* `archive` is NULL for a hub that follows brokers. */
static bool run(const struct hub_settings *settings, struct archive *archive)
{
    struct running running = {0};
    struct error error;
    const bool has_started = start(&running, settings, &error);
    if (archive == NULL) {
        notice_never_wait();
    }
    const bool has_run = has_started && (archive != NULL ? hub_play(running.hub, archive, &error)
                                                         : hub_follow_brokers(running.hub, &error));
    if (!has_run) {
        notice("%s", error.text);
    }
    const bool is_cut_short = archive != NULL && signals_stop_requested();
    if (has_run && archive != NULL && running.page != NULL && !is_cut_short) {
        hub_linger(running.hub);
    }
    /* Live, a record that an output lost was reported then, and does not spoil a clean stop. */
    const bool is_delivered = !has_started || reporter_finish(running.reporter) || archive == NULL;
    page_destroy(running.page);
    hub_destroy(running.hub);
    reporter_destroy(running.reporter);
    board_close(&running.board);
    return has_run && is_delivered && !is_cut_short;
}

static bool run_on_logs(const struct hub_settings *settings, char *const *paths, size_t count)
{
    struct error error;
    bool is_whole = true;
    for (size_t i = 0; i < count && is_whole; i++) {
        is_whole = guard_input(&settings->shared.station.outputs, paths[i], &error);
    }
    struct archive *archive = is_whole
                                  ? archive_create(&(struct archive_config){paths, count, NAN, NAN,
                                                                            signals_stop_requested},
                                                   &is_whole, &error)
                                  : NULL;
    if (archive == NULL) {
        notice("%s", error.text);
        return false;
    }
    const bool has_run = run(settings, archive);
    archive_destroy(archive);
    return has_run && is_whole;
}

static bool check(const struct hub_settings *settings, size_t log_count, struct error *error)
{
    if ((settings->brokers.count > 0) == (log_count > 0)) {
        return fail(error, "give either --from mqtt://HOST, or the stations' JSON logs");
    }
    for (size_t i = 0; i < settings->brokers.count; i++) {
        if (route_has_filter(&settings->brokers.items[i])) {
            return fail(error,
                        "--from takes no --only option; put that after the route that it is for");
        }
    }
    const struct output_settings *outputs = &settings->shared.station.outputs;
    return (outputs->notify_area.radius_m == 0 || !isnan(outputs->station.latitude_deg) ||
            fail(error, "--notify-within needs --station, for the middle of the hub's area")) &&
           receiving_settings_check(&settings->shared, error);
}

int command_hub(int argc, char **argv)
{
    struct hub_settings settings = {.shared = silent_station_settings()};
    struct station_settings *station = &settings.shared.station;
    struct command_line line = {
        .usage = "hub [OPTION...] --from URL | LOG|-...",
        .summary =
            "Makes one picture and one alert of many stations: live, through an MQTT broker,\n"
            "until Ctrl-C or SIGTERM; or from their JSON logs, plain or .gz, in any order.",
        .footer =
            "Examples:\n"
            "  rx406 hub --from mqtt://localhost --web 8406 --alert-url ntfys://ntfy.sh/TOPIC\n"
            "  rx406 hub north.jsonl south.jsonl.1.gz --records alert",
        .takes_operands = true,
        .is_shared_key = is_station_key,
    };
    options_add(&line, "Hub", specs, &settings);
    add_output_options(&line, &station->outputs);
    add_locator_options(&line, &station->outputs.locating);
    add_upkeep_options(&line, station);
    add_page_options(&line, &settings.shared);
    /* A folder apart, so that a station on the same computer takes over nothing of the hub's. */
    char folder[PATH_MAX];
    const bool has_folder = state_folder_default(folder);
    const struct path default_state = path_in(has_folder ? folder : "", "hub");
    station->outputs.state_folder = has_folder ? default_state.text : NULL;
    station->outputs.station_name = station->outputs.device = "hub";
    station->outputs.is_hub = true;
    station->status_interval_s = 60;
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    station->outputs.settings_path = line.settings_path;
    if (line.operand_count > 0 && station->outputs.state_folder == default_state.text) {
        station->outputs.state_folder = NULL;
    }
    struct error error;
    if (!check(&settings, line.operand_count, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    signals_install(children_kill);
    const bool has_run = line.operand_count > 0
                             ? run_on_logs(&settings, line.operands, line.operand_count)
                             : run(&settings, NULL);
    return has_run ? EXIT_OK : EXIT_FAILED;
}
