/* rx406 score: holds what was decoded against what a capture is known to contain. */
#include "apps/bench/decoder_log.h"
#include "apps/bench/score_report.h"
#include "apps/bench/truth.h"
#include "apps/commands.h"
#include "apps/delivery/input_guard.h"
#include "apps/receiving.h"
#include "apps/replay.h"
#include "apps/sources/capture/names.h"
#include "util/file.h"
#include "util/signals.h"

#include <string.h>

struct score {
    const char *capture_path;
    const char *log_path; /* NULL for rx406's own receiver */
    const char *truth_path;
    struct replay replay;
    struct gate gate;
    struct outlets outlets;

    struct truth truth;
    struct scorecard card;
};

#define FIELD(member) OPTION_FIELD(struct score, member)
static const struct option_spec specs[] = {
    {"truth", "FILE", "the capture's truth, if it is neither in its metadata nor beside it",
     option_text, FIELD(truth_path)},
    {"json", NULL, "JSON Lines on standard output, in place of text", option_flag,
     FIELD(outlets.json)},
    {"output", "FORMAT[:PATH]",
     "write text, json or csv to standard output or append it to PATH, or write JUnit XML with "
     "junit:PATH; may be repeated",
     option_append, FIELD(outlets.given), .repeats = true},
    {0},
};

static const struct option_spec receiver_specs[] = {
    {"frequency", "HZ", "the middle of the 100 kHz to watch (default: 406.05M, or the downlink)",
     option_frequency, FIELD(replay.settings.station.frequency_hz)},
    {"satellite", "NAME", "watch this satellite's downlink (default: as the truth says)",
     option_choice, FIELD(replay.settings.station.satellite), .choices = satellite_keys},
    {"effort", "LEVEL", "normal (default), half, quarter, low or fgb-only", option_choice,
     FIELD(replay.settings.station.effort), .choices = effort_keys},
    {0},
};

static void note_burst(void *card, const struct intake *intake, const struct tapped_burst *burst)
{
    (void)intake;
    if (burst->record != NULL) {
        scorecard_add_frame(card, burst->record->frame);
    }
}

static void note_candidate(void *card, const struct intake *intake,
                           const struct candidate *candidate)
{
    (void)intake;
    scorecard_add_candidate(card, candidate);
}

/* Raw samples may say nothing of themselves. */
static void take_facts(struct capture_facts *given, const struct capture_facts *known)
{
    if (given->encoding.bytes == 0) {
        given->encoding = known->encoding;
        given->content = known->content;
    }
    given->rate_hz = isnan(given->rate_hz) ? known->rate_hz : given->rate_hz;
    given->center_hz = isnan(given->center_hz) ? known->center_hz : given->center_hz;
}

/* Says why if it fails. */
static bool receive(struct score *score, const struct command_line *line)
{
    struct replay *replay = &score->replay;
    if (score->truth.is_apart) {
        take_facts(&replay->playback.capture.facts, &score->truth.facts);
    }
    if (!options_were_typed(line, "satellite") && score->truth.satellite != SATELLITE_NONE) {
        replay->settings.station.satellite = score->truth.satellite;
    }
    struct receiving receiving;
    if (!receiving_start(&receiving, &replay->settings)) {
        return false;
    }
    replay->station = receiving.station;
    station_add_tap(replay->station,
                    (struct tap){&score->card, .burst = note_burst, .candidate = note_candidate});
    const bool is_replayed = replay_paths(replay, line->operands, 1).replayed == 1;
    if (signals_stop_requested()) {
        notice("stopped before the end of the capture, so there is no score");
    }
    return receiving_stop(&receiving) && is_replayed && !signals_stop_requested();
}

static bool read_log(struct score *score)
{
    const char *name = strcmp(score->log_path, "-") == 0 ? "standard input" : score->log_path;
    const struct log_origin origin = {score->truth.facts.start_utc_s, score->truth.facts.center_hz};
    struct error error;
    if (!decoder_log_read(
            line_reader_create(open_operand(score->log_path, 0), DECODER_LOG_MAX_LINE_BYTES),
            origin, &score->card, &error)) {
        notice("%s: %s", name, error.text);
        return false;
    }
    const struct tally tally = scorecard_tally(&score->card);
    if (tally_is_silent(&tally)) {
        notice("%s has no message in hex; a hex ID is not enough, so from rx406 take --json", name);
    }
    if (score->card.is_guessed) {
        notice("%s does not say when it heard messages that were sent more than once, so each "
               "report is given to the first burst that lacks one",
               name);
    }
    return true;
}

static void write_results(struct score *score)
{
    const struct scorecard *card = &score->card;
    struct buffer text = {0};
    score_text(&text, card);
    outlets_write(&score->outlets, OUTLET_TEXT, NULL, &text);
    score_json(&text, card, score->capture_path);
    outlets_write(&score->outlets, OUTLET_JSON, NULL, &text);
    score_csv(&text, card, score->capture_path);
    outlets_write(&score->outlets, OUTLET_CSV, SCORE_CSV_HEADER, &text);
    score_junit(&text, card, score->capture_path, &score->gate);
    outlets_write(&score->outlets, OUTLET_JUNIT, NULL, &text);
    if (card->listed < card->reports.wrong) {
        notice("only the first %zu wrong messages are listed", card->listed);
    }
}

static bool prepare(struct score *score, struct error *error)
{
    const struct output_settings outputs = {.outputs = score->outlets.given};
    char beside[PATH_MAX];
    struct error cause;
    return truth_path_of(score->capture_path, beside, error) &&
           guard_capture(&outputs, score->capture_path, error) &&
           guard_input(&outputs, score->truth_path != NULL ? score->truth_path : beside, error) &&
           guard_input(&outputs, score->log_path, error) &&
           (truth_read(score->capture_path, score->truth_path, &score->truth, &score->card,
                       &cause) ||
            fail(error, "%s: %s", score->capture_path, cause.text)) &&
           outlets_open(&score->outlets, error);
}

static int run(struct score *score, const struct command_line *line)
{
    struct error error;
    if (!prepare(score, &error)) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    if (score->truth.is_received) {
        notice("%s: its messages are what rx406 received, and are not known to be what was sent",
               score->capture_path);
    }
    if (!(score->log_path != NULL ? read_log(score) : receive(score, line))) {
        return EXIT_FAILED;
    }
    write_results(score);
    const struct tally tally = scorecard_tally(&score->card);
    return gate_verdict(&score->gate, &tally);
}

static bool take_operands(const struct command_line *line, struct score *score, struct error *error)
{
    if (line->operand_count < 1 || line->operand_count > 2) {
        return fail(error, "name one capture, and a decoder's log unless rx406 is to decode it");
    }
    score->capture_path = line->operands[0];
    const bool has_log =
        line->operand_count == 2 && !capture_is_companion(line->operands[0], line->operands[1]);
    score->log_path = has_log ? line->operands[1] : NULL;
    return !has_log || score->replay.settings.station.explain_folder == NULL ||
           fail(error, "--explain shows rx406's own receiver; leave out the log");
}

int command_score(int argc, char **argv)
{
    struct score score = {.replay.settings = silent_station_settings()};
    struct command_line line = {
        .usage = "score [OPTION...] CAPTURE [LOG]",
        .summary =
            "Says which bursts of a capture came out whole, missed, wrong or doubled. LOG is\n"
            "any decoder's text, or '-' for standard input; with none, rx406 decodes the\n"
            "capture itself. The capture needs the truth that 'rx406 synth' writes.",
        .footer = "Examples:\n"
                  "  rx406 score harbour.sigmf-meta --explain why\n"
                  "  ./mine harbour.cu8 | rx406 score harbour.cu8 - --require 95 --max-wrong 0\n"
                  "  rx406 score harbour.cu8 mine.log --output junit:results.xml",
        .takes_operands = true,
    };
    options_add(&line, "Score", specs, &score);
    add_gate_options(&line, &score.gate);
    options_add(&line, "Receiver", receiver_specs, &score);
    add_explain_options(&line, &score.replay.settings.station);
    add_capture_options(&line, &score.replay.playback.capture);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    struct error error;
    if (!take_operands(&line, &score, &error) ||
        !receiving_settings_check(&score.replay.settings, &error) ||
        !outlets_plan(&score.outlets, OUTLET_JUNIT, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    const int status = run(&score, &line);
    scorecard_free(&score.card);
    return outlets_close(&score.outlets) ? status : EXIT_FAILED;
}
