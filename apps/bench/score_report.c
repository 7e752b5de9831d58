#include "apps/bench/score_report.h"

#include "apps/formats/record_json.h"
#include "util/csv.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static const struct {
    const char *name;
    const char *key_unit;
    unsigned decimals;
    const char *shown_unit;
    double shown_scale;
    int shown_decimals;
} deviations[DEVIATION_COUNT] = {
    [DEVIATION_TIME] = {"time", "s", 7, "ms", 1e3, 3},
    [DEVIATION_FREQUENCY] = {"frequency", "hz", 3, "Hz", 1, 1},
    [DEVIATION_CN0] = {"cn0", "db", 2, "dB", 1, 1},
};

/* From 1. NAN for none. */
static double number_of(const struct scorecard *card, const struct scored_burst *burst)
{
    return burst != NULL ? (double)(burst - card->bursts + 1) : NAN;
}

static double known_line(size_t line)
{
    return line > 0 ? (double)line : NAN;
}

void describe_burst(struct buffer *buffer, const struct scorecard *card,
                    const struct scored_burst *burst)
{
    const struct frame *frame = &burst->truth.frame;
    buffer_printf(buffer, "burst %.0f, %s", number_of(card, burst),
                  generation_names[frame->generation]);
    buffer_print_known(buffer, " at %.3f s", frame->offset_s);
    buffer_puts(buffer, burst->beacon[0] != '\0' ? ", " : "");
    buffer_put_plain(buffer, burst->beacon, sizeof burst->beacon);
}

void describe_result(struct buffer *buffer, const struct scored_burst *burst)
{
    buffer_puts(buffer, result_names[burst->result]);
    if (burst->result == RESULT_MISSED && burst->has_candidate) {
        buffer_printf(buffer, ": %s", candidate_reason(&burst->candidate));
    }
    if (burst->doubled > 0) {
        buffer_printf(buffer, ", doubled: %u reports", burst->doubled + 1);
    }
}

void describe_wrong(struct buffer *buffer, const struct scorecard *card,
                    const struct wrong_message *wrong)
{
    char hex[MESSAGE_HEX_SIZE];
    stated_hex(&wrong->report, hex);
    buffer_puts(buffer, hex);
    buffer_print_known(buffer, " in line %.0f", known_line(wrong->report.line));
    buffer_print_known(buffer, " at %.3f s", wrong->report.frame.offset_s);
    if (wrong->nearest == NULL) {
        buffer_puts(buffer, " is like no message that was sent");
    } else if (wrong->bits_apart == 0) {
        buffer_printf(buffer, " is given as %s, and burst %.0f was not",
                      mode_names[wrong->report.frame.mode], number_of(card, wrong->nearest));
    } else {
        buffer_printf(buffer, " differs from burst %.0f in %u bit%s",
                      number_of(card, wrong->nearest), wrong->bits_apart,
                      wrong->bits_apart == 1 ? "" : "s");
    }
}

void tally_text(struct buffer *buffer, const struct tally *tally)
{
    buffer_printf(buffer, "%" PRIu64 " sent: %" PRIu64 " whole", tally->sent, tally->whole);
    buffer_print_known(buffer, " (%.1f %%)", tally_percent(tally));
    buffer_printf(
        buffer, ", %" PRIu64 " partial, %" PRIu64 " missed; %" PRIu64 " wrong, %" PRIu64 " doubled",
        tally->partial, tally_missed(tally), tally->wrong, tally->doubled);
}

static void put_column(struct buffer *buffer, double value, int width, int decimals)
{
    if (isnan(value)) {
        buffer_printf(buffer, "%*s", width, "-");
    } else {
        buffer_printf(buffer, "%*.*f", width, decimals, value);
    }
}

static void write_row(struct buffer *buffer, const struct scorecard *card,
                      const struct scored_burst *burst)
{
    const struct frame *frame = &burst->truth.frame;
    struct message message;
    frame_message(frame, &message);
    put_column(buffer, number_of(card, burst), 5, 0);
    put_column(buffer, frame->offset_s, 10, 3);
    put_column(buffer, frame->frequency_hz / 1e6, 13, 6);
    put_column(buffer, frame->cn0_dbhz, 7, 1);
    buffer_printf(buffer, "  %s %s", generation_names[frame->generation], message.hex_id_15);
    for (enum deviation i = 0; i < DEVIATION_CN0; i++) {
        put_column(buffer, burst->deviations[i] * deviations[i].shown_scale, 10,
                   deviations[i].shown_decimals);
    }
    buffer_puts(buffer, "  ");
    describe_result(buffer, burst);
    if (burst->beacon[0] != '\0') {
        buffer_puts(buffer, "  [");
        buffer_put_plain(buffer, burst->beacon, sizeof burst->beacon);
        buffer_putc(buffer, ']');
    }
    buffer_putc(buffer, '\n');
}

void score_text(struct buffer *buffer, const struct scorecard *card)
{
    buffer_puts(buffer, "burst  start, s          MHz  dB-Hz  beacon               late, ms  "
                        "high, Hz  result\n");
    for (size_t i = 0; i < card->count; i++) {
        write_row(buffer, card, &card->bursts[i]);
    }
    for (size_t i = 0; i < card->listed; i++) {
        buffer_puts(buffer, "wrong: ");
        describe_wrong(buffer, card, &card->wrong[i]);
        buffer_putc(buffer, '\n');
    }
    const struct tally tally = scorecard_tally(card);
    buffer_putc(buffer, '\n');
    tally_text(buffer, &tally);
    buffer_putc(buffer, '\n');
    for (enum deviation i = 0; i < DEVIATION_COUNT; i++) {
        const struct spread spread = scorecard_spread(card, i);
        const double scale = deviations[i].shown_scale;
        const int decimals = deviations[i].shown_decimals;
        if (spread.count > 0) {
            buffer_printf(buffer, "error of %s, in %s: mean %+.*f, rms %.*f, worst %+.*f\n",
                          i == DEVIATION_CN0 ? "C/N0" : deviations[i].name,
                          deviations[i].shown_unit, decimals, spread.mean * scale, decimals,
                          spread.rms * scale, decimals, spread.worst * scale);
        }
    }
}

void tally_json(struct json *json, const struct tally *tally)
{
    json_integer(json, "sent", (int64_t)tally->sent);
    json_integer(json, "whole", (int64_t)tally->whole);
    json_integer(json, "partial", (int64_t)tally->partial);
    json_integer(json, "missed", (int64_t)tally_missed(tally));
    json_integer(json, "wrong", (int64_t)tally->wrong);
    json_integer(json, "doubled", (int64_t)tally->doubled);
    json_number(json, "whole_percent", tally_percent(tally), 2);
    json_number(json, "expected_wrong", tally_expected_wrong(tally), 9);
}

/* `statistic` is "" or ends in an underscore. */
static void json_deviation(struct json *json, enum deviation i, const char *statistic, double value)
{
    char key[sizeof "frequency_error_worst_hz"];
    snprintf(key, sizeof key, "%s_error_%s%s", deviations[i].name, statistic,
             deviations[i].key_unit);
    json_number(json, key, value, deviations[i].decimals);
}

static void json_stated(struct json *json, const struct stated *stated)
{
    const struct frame *frame = &stated->frame;
    char hex[MESSAGE_HEX_SIZE];
    stated_hex(stated, hex);
    json_string(json, "generation", generation_names[frame->generation]);
    json_string(json, "mode", stated->mode_known ? mode_names[frame->mode] : NULL);
    json_string(json, "hex", hex);
    json_number(json, "offset_s", frame->offset_s, 7);
    json_number(json, "frequency_hz", frame->frequency_hz, 3);
    json_number(json, "cn0_dbhz", frame->cn0_dbhz, 2);
}

static void json_burst(struct buffer *buffer, const struct scorecard *card,
                       const struct scored_burst *burst)
{
    const bool has_reason = burst->result == RESULT_MISSED && burst->has_candidate;
    struct json json = json_begin_record(buffer, "scored_burst");
    json_number(&json, "burst", number_of(card, burst), 0);
    json_text(&json, "beacon", burst->beacon);
    json_stated(&json, &burst->truth);
    json_string(&json, "result", result_names[burst->result]);
    json_integer(&json, "doubled", burst->doubled);
    json_string(&json, "rejection",
                has_reason ? rejection_names[burst->candidate.rejection] : NULL);
    json_number(&json, "line", known_line(burst->line), 0);
    for (enum deviation i = 0; i < DEVIATION_COUNT; i++) {
        json_deviation(&json, i, "", burst->deviations[i]);
    }
    json_end_record(&json);
}

void score_json(struct buffer *buffer, const struct scorecard *card, const char *capture)
{
    for (size_t i = 0; i < card->count; i++) {
        json_burst(buffer, card, &card->bursts[i]);
    }
    for (size_t i = 0; i < card->listed; i++) {
        const struct wrong_message *wrong = &card->wrong[i];
        struct json json = json_begin_record(buffer, "wrong_message");
        json_stated(&json, &wrong->report);
        json_number(&json, "line", known_line(wrong->report.line), 0);
        json_number(&json, "nearest_burst", number_of(card, wrong->nearest), 0);
        json_number(&json, "bits_apart", wrong->nearest != NULL ? (double)wrong->bits_apart : NAN,
                    0);
        json_end_record(&json);
    }
    const struct tally tally = scorecard_tally(card);
    struct json json = json_begin_record(buffer, "score");
    json_string(&json, "source", capture);
    tally_json(&json, &tally);
    for (enum deviation i = 0; i < DEVIATION_COUNT; i++) {
        const struct spread spread = scorecard_spread(card, i);
        json_deviation(&json, i, "mean_", spread.mean);
        json_deviation(&json, i, "rms_", spread.rms);
        json_deviation(&json, i, "worst_", spread.worst);
    }
    json_end_record(&json);
}

/* A wrong message has a row like a burst's. */
static void csv_row(struct buffer *buffer, const char *result, double number,
                    const struct scored_burst *burst, const char *capture)
{
    const struct frame *frame = &burst->truth.frame;
    char hex[MESSAGE_HEX_SIZE];
    stated_hex(&burst->truth, hex);
    csv_text(buffer, result);
    csv_number(buffer, number, 0);
    csv_text(buffer, burst->beacon);
    csv_text(buffer, generation_names[frame->generation]);
    csv_text(buffer, hex);
    csv_number(buffer, frame->offset_s, 7);
    csv_number(buffer, frame->frequency_hz, 3);
    csv_number(buffer, frame->cn0_dbhz, 2);
    csv_number(buffer, burst->doubled, 0);
    for (enum deviation i = 0; i < DEVIATION_COUNT; i++) {
        csv_number(buffer, burst->deviations[i], (int)deviations[i].decimals);
    }
    csv_number(buffer, known_line(burst->line), 0);
    csv_text(buffer, capture);
    csv_end_row(buffer);
}

void score_csv(struct buffer *buffer, const struct scorecard *card, const char *capture)
{
    for (size_t i = 0; i < card->count; i++) {
        const struct scored_burst *burst = &card->bursts[i];
        csv_row(buffer, result_names[burst->result], number_of(card, burst), burst, capture);
    }
    for (size_t i = 0; i < card->listed; i++) {
        const struct stated *report = &card->wrong[i].report;
        const struct scored_burst row = {
            .truth = *report, .line = report->line, .deviations = {NAN, NAN, NAN}};
        csv_row(buffer, "wrong", NAN, &row, capture);
    }
}
