/* rx406 report: logs as the report of an incident, or of a station's month. */
#include "apps/commands.h"
#include "apps/hub/archive.h"
#include "apps/options/groups.h"
#include "apps/report/incidents.h"
#include "apps/report/month.h"
#include "apps/tracker/tracker.h"
#include "decoder/view/hex_text.h"
#include "util/directory.h"
#include "util/file.h"
#include "util/utc.h"

#include <stdio.h>
#include <string.h>

struct report {
    const char *page_path; /* NULL for text alone */
    char hex_id[MESSAGE_ID_SIZE];
    struct month month; /* its times are NAN for incidents */
    struct incidents incidents;
    struct tracker *tracker;
    struct receiving_settings hub; /* whose defaults work the alerts out afresh */
};

static bool option_hex_id(const struct option_spec *spec, const char *text, void *field,
                          struct error *error)
{
    (void)spec;
    struct message message;
    if (!hex_text_decode_one(text, &message)) {
        return fail(error, "expected a hex ID of 15 or 23 digits");
    }
    memcpy(field, message.hex_id, sizeof message.hex_id);
    return true;
}

static bool option_month(const struct option_spec *spec, const char *text, void *field,
                         struct error *error)
{
    (void)spec;
    struct month *month = field;
    char first_day[sizeof "2026-01-01"];
    struct tm date;
    if (snprintf(first_day, sizeof first_day, "%s-01", text) != (int)sizeof first_day - 1 ||
        !utc_parse(first_day, &month->from_s) || !utc_to_date(month->from_s, &date, &(int){0})) {
        return fail(error, "expected a month such as 2026-01");
    }
    date.tm_mon++;
    month->until_s = (double)timegm(&date);
    return true;
}

#define FIELD(member) OPTION_FIELD(struct report, member)

static const struct option_spec specs[] = {
    {"html", "FILE", "also write it as a page, with a map and plots, that needs no other file",
     option_text, FIELD(page_path)},
    {"beacon", "HEXID", "only this beacon, whatever it sent (default: every distress)",
     option_hex_id, FIELD(hex_id)},
    {"forget-after", "TIME", "this much silence parts two incidents (default: 1h)", option_duration,
     FIELD(hub.station.outputs.forget_after_s), .min = 1, .max = 365 * 86400.0},
    {"silent-after", "TIME", "and this much is a beacon that has stopped (default: 5min)",
     option_duration, FIELD(hub.station.outputs.silent_after_s), .max = 365 * 86400.0},
    {"month", "YYYY-MM",
     "in place of incidents, each station's uptime, noise floor and bursts in that month",
     option_month, FIELD(month)},
    {"station-name", "NAME", "with that, only this station", option_text,
     FIELD(month.station_name)},
    {0},
};

static bool is_of_month(const struct report *report)
{
    return !isnan(report->month.from_s);
}

static void take_record(void *context, const struct record *record)
{
    struct report *report = context;
    if (is_of_month(report)) {
        month_take(&report->month, record);
    } else if (record->type == RECORD_FRAME) {
        tracker_execute(report->tracker, record);
    } else {
        incidents_take(&report->incidents, record);
    }
}

static bool tick(void *context, struct instant now)
{
    const struct report *report = context;
    static const struct status listening = {.receiving = true};
    struct record record = record_begin(RECORD_STATUS, instant_moment(now), "report");
    record.status = &listening;
    tracker_tick(report->tracker, &record, now.steady_s);
    return true;
}

/* As a hub would have taken them. `*is_whole` is false if a line was damaged. */
static bool read_logs(struct report *report, char *const *paths, size_t count, bool *is_whole,
                      struct error *error)
{
    const struct station_settings *hub = &report->hub.station;
    struct archive *archive = archive_create(
        &(struct archive_config){paths, count, report->month.from_s, report->month.until_s, NULL},
        is_whole, error);
    if (archive == NULL) {
        return false;
    }
    report->tracker =
        tracker_create(&(struct tracker_config){.forget_after_s = hub->outputs.forget_after_s,
                                                .silent_after_s = hub->outputs.silent_after_s,
                                                .notify_categories = OPTION_SET_ALL(CATEGORY_COUNT),
                                                .notify_area.centre = PLACE_UNKNOWN,
                                                .on_record = incidents_take,
                                                .context = &report->incidents});
    const bool is_read =
        (report->tracker != NULL || fail(error, "out of memory")) &&
        archive_play_through(archive,
                             &(struct network_config){.fault_after_s = hub->fault_after_s,
                                                      .peers = tracker_peers(report->tracker),
                                                      .on_record = take_record,
                                                      .context = report},
                             tick, error);
    archive_destroy(archive);
    return is_read;
}

static bool compose(struct report *report, struct document *document, struct error *error)
{
    if (is_of_month(report)) {
        const char *name = report->month.station_name;
        return month_report(&report->month, document) ||
               fail(error, "the logs have no record%s%s in that month", name != NULL ? " of " : "",
                    text_or_empty(name));
    }
    incidents_report(&report->incidents, document);
    if (report->incidents.has_left_out) {
        return fail(error, "the logs hold over %d incidents; choose one with --beacon",
                    MAX_INCIDENTS);
    }
    return report->incidents.count > 0 || report->incidents.hex_id == NULL ||
           fail(error, "the logs have no burst of %s", report->hex_id);
}

static bool check(const struct report *report, const struct command_line *line, struct error *error)
{
    for (size_t i = 0; i < line->operand_count; i++) {
        if (is_same_file(report->page_path, line->operands[i])) {
            return fail(error, "%s is also the page; write that to another file",
                        line->operands[i]);
        }
    }
    return (line->operand_count > 0 ||
            fail(error, "give the JSON logs of the stations or of the hub")) &&
           (is_of_month(report)
                ? report->hex_id[0] == '\0' || fail(error, "--beacon does not go with --month")
                : report->month.station_name == NULL ||
                      fail(error, "--station-name needs --month"));
}

int command_report(int argc, char **argv)
{
    struct report report = {.month = {.from_s = NAN, .until_s = NAN},
                            .hub = silent_station_settings()};
    struct command_line line = {
        .usage = "report [OPTION...] LOG|-...",
        .summary =
            "Turns JSON logs, plain or .gz, into the report of each distress: its identity, a\n"
            "timeline, who heard what, and who was told when. Or gives a station's month.",
        .footer = "Examples:\n"
                  "  rx406 report --html incident.html hub.jsonl hub.jsonl.1.gz\n"
                  "  rx406 report --month 2026-01 north.jsonl*",
        .takes_operands = true,
    };
    options_add(&line, "Report", specs, &report);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    struct error error;
    if (!check(&report, &line, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    report.incidents.hex_id = text_or_null(report.hex_id);
    struct document document = {0};
    bool is_whole = false;
    const bool is_made =
        read_logs(&report, line.operands, line.operand_count, &is_whole, &error) &&
        compose(&report, &document, &error) &&
        (report.page_path == NULL || file_replace(report.page_path, &document.page, &error));
    if (!is_made) {
        notice("%s", error.text);
    }
    const bool is_printed = is_made && print_text(&document.text);
    document_free(&document);
    incidents_free(&report.incidents);
    month_free(&report.month);
    tracker_destroy(report.tracker);
    return is_printed && is_whole ? EXIT_OK : EXIT_FAILED;
}
