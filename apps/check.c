#include "apps/commands.h"
#include "apps/options/groups.h"
#include "apps/receiving.h"
#include "apps/replay.h"
#include "apps/tester/batch.h"
#include "apps/tester/judge.h"
#include "apps/tester/report.h"
#include "util/directory.h"
#include "util/file.h"
#include "util/utc.h"

#include <stdlib.h>
#include <string.h>

enum { EXIT_BEACON_FAILS = 3, EXIT_INCONCLUSIVE = 4 };

#define DEFAULT_WAIT_S 300.0
/* For each burst that is wanted, at the slowest of the schedules. */
#define LONGEST_PERIOD_S 125.0

struct check {
    struct replay replay;
    struct tuning tuning;
    struct judge_settings judging;
    const char *list_path;
    const char *report_path;
    double wait_s;   /* NAN unless it was given */
    unsigned bursts; /* 0 unless it was given */

    struct batch batch;
    struct bench bench;
    bool has_heard_all;
    double deadline_s;
};

static bool option_expect(const struct option_spec *spec, const char *text, void *field,
                          struct error *error)
{
    (void)spec;
    struct label label = {.count = 1};
    return identity_parse(text, strlen(text), label.identities, error) &&
           batch_add(field, &label, error);
}

/* The name also keeps `--report capture.cu8` from writing over a capture. */
static bool check_report_name(const char *text, struct error *error)
{
    return path_has_extension(text, ".html") || path_has_extension(text, ".htm") ||
           fail(error, "expected the name of a file that ends in .html");
}

#define FIELD(member) OPTION_FIELD(struct check, member)

static const struct option_spec specs[] = {
    {"expect", "ID",
     "what the label says: a hex ID or its checksum, MMSI, aircraft address, registration or call "
     "sign; repeat it for more of the label, or for more beacons",
     option_expect, FIELD(batch), .repeats = true},
    {"expect-list", "FILE", "the beacons of a batch, one to a line, as text or CSV", option_text,
     FIELD(list_path)},
    {"profile", "NAME",
     "in-service also fails a beacon whose coding would raise no alert, such as a test protocol "
     "(default: bench)",
     option_choice, FIELD(judging.profile), .choices = profile_names},
    {"frequency", "HZ", "the middle of the 100 kHz to watch, for a beacon that is outside the band",
     option_frequency, FIELD(replay.settings.station.frequency_hz)},
    {"self-test", NULL, "the burst is known to be a self-test, so normal sync or PRN is a fault",
     option_flag, FIELD(judging.must_be_self_test)},
    {"station", "LAT,LON", "where the beacon is, to compare with the position that it sends",
     option_place, FIELD(replay.settings.station.outputs.station)},
    {"station-name", "NAME", "names this station in the report", option_text,
     FIELD(judging.station_name)},
    {"ppm", "PPM", "the known error of the receiver's crystal (default: 0)", option_number,
     FIELD(replay.playback.ppm), .min = -400, .max = 400},
    {"reference-ppm", "PPM",
     "how far its clock may be off after that (default: not calibrated, so that frequency and chip "
     "rate are inconclusive)",
     option_number, FIELD(judging.reference_ppm), .min = 0, .max = 1000},
    {"json", NULL, "write a JSON record for each beacon, in place of the table", option_flag,
     FIELD(replay.settings.station.outputs.json)},
    {"report", "FILE.html", "also write a report to print; if the name is taken, it gets a number",
     option_text, FIELD(report_path), .check = check_report_name},
    {0},
};

static const struct option_spec wait_specs[] = {
    {"bursts", "N", "wait for this many bursts of a beacon, in any mode (default: one self-test)",
     option_unsigned, FIELD(bursts), .min = 1, .max = 1000},
    {"wait", "TIME",
     "stop after this long (default: for each beacon 5min, or long enough for --bursts)",
     option_duration, FIELD(wait_s), .min = 1, .max = 7 * 86400.0},
    {0},
};

static bool is_done(const struct check *check, const struct series *series)
{
    const bool any_mode = check->bursts > 0 || check->judging.must_be_self_test;
    return series != NULL && (any_mode ? series->bursts >= check->bursts : series->self_tests > 0);
}

/* Given the series that has just grown. */
static bool has_heard_all(struct check *check, const struct series *series)
{
    if (batch_is_one_beacon(&check->batch)) {
        return is_done(check, series);
    }
    batch_pair(&check->batch, &check->bench);
    for (size_t i = 0; i < check->batch.count; i++) {
        if (!is_done(check, check->batch.beacons[i])) {
            return false;
        }
    }
    return true;
}

static void on_burst(void *context, const struct measured_burst *burst)
{
    struct check *check = context;
    const struct series *series = bench_add(&check->bench, burst);
    if (burst->message.category == CATEGORY_DISTRESS &&
        (series == NULL || series->beat_count <= 1)) {
        notice(
            "DISTRESS: %s is sending a real alert, not a self-test. Tell the rescue coordination "
            "centre at once, even if it was set off by mistake",
            burst->message.hex_id);
    } else if (check->judging.is_radio && series != NULL) {
        notice("heard burst %u of %s", series->bursts, burst->message.hex_id);
    }
    if (check->judging.is_radio && !check->has_heard_all) {
        check->has_heard_all = has_heard_all(check, series);
    }
}

static void note_gain(void *context, const struct intake *intake)
{
    ((struct check *)context)->judging.gain_db = intake->gain.db;
}

static bool has_heard_enough(void *context)
{
    const struct check *check = context;
    return check->has_heard_all || monotonic_now() >= check->deadline_s;
}

static bool wait_on_radio(struct check *check, const struct receiving *receiving)
{
    const double beacons = batch_is_one_beacon(&check->batch) ? 1 : (double)check->batch.count;
    const double wait_s = isnan(check->wait_s)
                              ? beacons * (DEFAULT_WAIT_S + check->bursts * LONGEST_PERIOD_S)
                              : check->wait_s;
    check->deadline_s = monotonic_now() + wait_s;
    notice("waiting up to %.0f s for %s; start it once the radio is listening", wait_s,
           beacons > 1         ? "each beacon of the batch"
           : check->bursts > 0 ? "the beacon"
                               : "a self-test");
    return receiving_listen(
        receiving, &check->tuning,
        (struct tap){check, .tick = note_gain, .has_had_enough = has_heard_enough});
}

/* False if some input could not be read; it has said why. */
static bool gather(struct check *check, char *const *paths, size_t count)
{
    struct examiner *examiner = examiner_create(&(struct examiner_config){
        .history_bytes = SIZE_MAX, .on_burst = on_burst, .context = check});
    if (examiner == NULL) {
        notice("out of memory");
        return false;
    }
    struct receiving receiving;
    bool gathered = receiving_start(&receiving, &check->replay.settings);
    if (gathered) {
        check->replay.station = receiving.station;
        station_add_tap(receiving.station, examiner_tap(examiner));
        gathered = count == 0 ? wait_on_radio(check, &receiving)
                              : replay_paths(&check->replay, paths, count).failed == 0;
        receiving_stop(&receiving);
    }
    examiner_destroy(examiner);
    return gathered;
}

/* A self-test costs the beacon's battery, so the files are tried before one is asked for. */
static bool prepare_files(struct check *check)
{
    struct error error;
    if (check->list_path != NULL && !label_list_read(check->list_path, &check->batch, &error)) {
        notice("--expect-list: %s: %s", check->list_path, error.text);
        return false;
    }
    if (check->report_path != NULL && !report_file_can_save(check->report_path, &error)) {
        notice("--report: %s", error.text);
        return false;
    }
    return true;
}

/* Appends each beacon's result, and the batch's. Returns the worst verdict. */
static enum verdict judge_all(struct check *check, struct buffer *text, struct buffer *html)
{
    static struct inspection inspection;
    struct outcome outcomes[BENCH_MAX_BEACONS];
    const struct bench *bench = &check->bench;
    const struct batch *batch = &check->batch;
    const bool as_json = check->replay.settings.station.outputs.json;
    enum verdict worst =
        bench->count == 0 || bench->has_overflowed ? VERDICT_INCONCLUSIVE : VERDICT_PASS;
    batch_pair(&check->batch, bench);
    for (size_t i = 0; i < bench->count; i++) {
        judge(bench->series[i], &check->judging, &inspection);
        batch_judge(batch, bench->series[i], &inspection);
        worst = verdict_worse(worst, inspection.verdict);
        outcomes[i] = (struct outcome){.hex_id = bench->series[i]->shown.message.hex_id,
                                       .verdict = inspection.verdict,
                                       .is_unexpected = inspection.expected == ANSWER_NO};
        if (as_json) {
            report_json(text, &inspection);
            buffer_putc(text, '\n');
        } else {
            report_text(text, &inspection);
        }
        if (check->report_path != NULL) {
            report_html(html, &inspection);
        }
    }
    if (batch->count == 0 || (bench->count == 1 && batch_is_one_beacon(batch))) {
        return worst;
    }
    if (as_json) {
        report_batch_json(text, batch);
    } else {
        report_batch(text, batch, outcomes, bench->count, false);
    }
    report_batch(html, batch, outcomes, bench->count, true);
    for (size_t i = 0; i < batch->count; i++) {
        worst = batch->beacons[i] == NULL ? verdict_worse(worst, VERDICT_INCONCLUSIVE) : worst;
    }
    return worst;
}

static int report(struct check *check)
{
    if (check->bench.count == 0) {
        notice("no beacon was heard, so nothing was checked; %sif it may be outside the band, give "
               "--frequency",
               check->judging.is_radio ? "move it closer, or raise --gain, and " : "");
    }
    struct buffer text = {0};
    struct buffer html = {0};
    report_html_begin(&html);
    const enum verdict worst = judge_all(check, &text, &html);
    buffer_puts(&html, REPORT_HTML_END);
    const bool printed = print_text(&text);
    struct error error;
    const bool saved = check->report_path == NULL || check->bench.count == 0 ||
                       report_file_save(check->report_path, &html, &error);
    if (!saved) {
        notice("--report: %s", error.text);
    }
    buffer_free(&html);
    if (!printed || !saved) {
        return EXIT_FAILED;
    }
    return worst == VERDICT_PASS   ? EXIT_OK
           : worst == VERDICT_FAIL ? EXIT_BEACON_FAILS
                                   : EXIT_INCONCLUSIVE;
}

static bool prepare_radio(struct check *check, struct error *error)
{
    const struct capture_options *capture = &check->replay.playback.capture;
    if (capture->swap_iq) {
        return fail(error, "--swap-iq describes a capture; name one, or '-' for standard input");
    }
    struct tuning *tuning = &check->tuning;
    if (isnan(tuning->gain.db) || tuning->gain.adapts) {
        return fail(error, "--gain must not change while a beacon is measured; give a number");
    }
    tuning->rate_hz = capture->facts.rate_hz;
    tuning->raw = capture->facts;
    tuning->audio = capture->audio;
    const double watched_hz = check->replay.settings.station.frequency_hz;
    tuning->frequency_hz = isnan(watched_hz) ? BAND_CENTER_HZ : watched_hz;
    /* A dongle takes whole ppm, and the judge allows for the rest. */
    tuning->ppm = round(check->replay.playback.ppm);
    check->judging.residual_ppm = check->replay.playback.ppm - tuning->ppm;
    check->judging.is_radio = true;
    check->replay.settings.station.live = true;
    return tuning_check(tuning, error);
}

static bool prepare_captures(const struct check *check, struct error *error)
{
    return (check->tuning.device == NULL && check->bursts == 0 && isnan(check->wait_s)) ||
           fail(error, "--device, --bursts and --wait are for the radio, and not for a capture");
}

int command_check(int argc, char **argv)
{
    struct check check = {.judging = {.reference_ppm = NAN, .gain_db = NAN}, .wait_s = NAN};
    check.replay.settings = silent_station_settings();
    struct command_line line = {
        .usage = "check [OPTION...] [FILE...]",
        .summary =
            "Measures each beacon in some IQ captures against T.001 or T.018. With no FILE,\n"
            "it waits on the radio for a self-test. The exit status is 0 for a pass, 3 for\n"
            "a fail, and 4 if the check is inconclusive or a beacon was not heard.",
        .footer = "Examples:\n"
                  "  rx406 check --expect ADCD00800440401 --report epirb.html\n"
                  "  rx406 check --profile in-service --expect-list batch.csv\n"
                  "  rx406 check --ppm -0.4 --reference-ppm 0.5 test_406.05M_250k.cu8",
        .is_shared_key = is_station_key,
        .takes_operands = true,
    };
    options_add(&line, "Check", specs, &check);
    add_capture_options(&line, &check.replay.playback.capture);
    add_close_range_options(&line, &check.tuning);
    options_add(&line, "Waiting on the radio", wait_specs, &check);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    struct error error;
    if (!(line.operand_count == 0 ? prepare_radio(&check, &error)
                                  : prepare_captures(&check, &error))) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    if (!replay_guard_paths(&check.replay, line.operands, line.operand_count) ||
        !prepare_files(&check)) {
        return EXIT_FAILED;
    }
    const bool gathered = gather(&check, line.operands, line.operand_count);
    const int status = gathered || check.bench.count > 0 ? report(&check) : EXIT_FAILED;
    bench_free(&check.bench);
    return gathered ? status : EXIT_FAILED;
}
