#include "apps/bench/sweep_report.h"

#include "apps/bench/score_report.h"
#include "apps/bench/take.h"
#include "apps/formats/record_json.h"
#include "synth/channel_kinds.h"
#include "util/csv.h"

#include <inttypes.h>
#include <stdio.h>

static const double crossing_percents[] = {50, 90};
enum { CROSSINGS = sizeof crossing_percents / sizeof *crossing_percents };

static const char *channel_name(const struct sweep *sweep)
{
    const struct sender *sender = &sweep->recipe.sender;
    return synth_channel_is_plain(&sender->channel) ? synth_channel_kind_names[sender->channel_kind]
                                                    : "custom";
}

void sweep_text_heading(struct buffer *buffer, const struct sweep *sweep, const struct curve *curve)
{
    const struct recipe *recipe = &sweep->recipe;
    buffer_put_plain(buffer, curve->label, sizeof curve->label);
    buffer_printf(buffer, "\n%s in %s at %.12g S/s, channel %s, fault %s, seed %" PRIu64 "\n\n",
                  generation_names[sweep->generation], recipe->capture.audio ? "FM audio" : "IQ",
                  recipe->capture.rate_hz, channel_name(sweep), fault_names[sweep->fault],
                  recipe->recorder.scene.seed);
    buffer_puts(buffer,
                " dB-Hz    sent   whole       %    95 % interval  partial  wrong  doubled\n");
}

static void write_endings(struct buffer *buffer, const struct curve_point *point,
                          const char *before)
{
    for (enum ending ending = ENDING_CLEAN + 1; ending < ENDING_COUNT; ending++) {
        if (point->endings[ending] > 0) {
            buffer_printf(buffer, "%s%" PRIu64 " %s", before, point->endings[ending],
                          ending_names[ending]);
            before = ", ";
        }
    }
    buffer_putc(buffer, '\n');
}

void sweep_text_point(struct buffer *buffer, const struct curve_point *point)
{
    const struct tally *tally = &point->tally;
    const struct interval share = share_interval(tally->whole, tally->sent);
    buffer_printf(
        buffer, "%6.2f%8" PRIu64 "%8" PRIu64 "%8.1f%8.1f to %5.1f%9" PRIu64 "%7" PRIu64 "%9" PRIu64,
        point->cn0_dbhz, tally->sent, tally->whole, share.value, share.low, share.high,
        tally->partial, tally->wrong, tally->doubled);
    write_endings(buffer, point, "  runs: ");
}

static void write_crossing(struct buffer *buffer, const struct curve *curve, double percent)
{
    const struct interval level = curve_crossing(curve, percent);
    if (isnan(level.value)) {
        const bool is_below = tally_percent(&curve->points[0].tally) >= percent;
        buffer_printf(buffer,
                      is_below ? "%g %% is reached already at %g dB-Hz\n"
                               : "%g %% is not reached by %g dB-Hz\n",
                      percent, curve->points[is_below ? 0 : curve->count - 1].cn0_dbhz);
        return;
    }
    buffer_printf(buffer, "%g %% at %.2f dB-Hz (95 %% interval: ", percent, level.value);
    buffer_print_known(buffer, "%.2f", level.low);
    buffer_puts(buffer, isnan(level.low) ? "under this range to " : " to ");
    buffer_print_known(buffer, "%.2f", level.high);
    buffer_puts(buffer, isnan(level.high) ? "over this range)\n" : ")\n");
}

void sweep_text_summary(struct buffer *buffer, const struct curve *curve)
{
    const struct curve_point total = curve_total(curve);
    buffer_putc(buffer, '\n');
    tally_text(buffer, &total.tally);
    write_endings(buffer, &total, "; runs: ");
    buffer_printf(buffer, "wrong frames: at most %.2g in 100 trials (95 %% interval)",
                  share_interval(total.tally.wrong, total.tally.sent).high);
    buffer_print_known(buffer, "; the frames' own error probabilities predict %.2g in all",
                       tally_expected_wrong(&total.tally));
    buffer_putc(buffer, '\n');
    for (size_t i = 0; i < CROSSINGS; i++) {
        write_crossing(buffer, curve, crossing_percents[i]);
    }
    if (!isnan(curve->limit_dbhz)) {
        buffer_printf(buffer, "the limit for 90 %% in white noise is %.1f dB-Hz",
                      curve->limit_dbhz);
        buffer_print_known(buffer, ", so this needs %.1f dB more",
                           curve_crossing(curve, 90).value - curve->limit_dbhz);
        buffer_putc(buffer, '\n');
    }
}

static void json_results(struct json *json, const struct sweep *sweep, const struct curve *curve,
                         const struct curve_point *point)
{
    const struct tally *tally = &point->tally;
    const struct interval share = share_interval(tally->whole, tally->sent);
    tally_json(json, tally);
    json_number(json, "whole_low_percent", share.low, 2);
    json_number(json, "whole_high_percent", share.high, 2);
    json_number(json, "wrong_high_percent", share_interval(tally->wrong, tally->sent).high, 4);
    for (enum ending ending = 0; ending < ENDING_COUNT; ending++) {
        char key[sizeof "runs_crashed"];
        snprintf(key, sizeof key, "runs_%s", ending_names[ending]);
        json_integer(json, key, (int64_t)point->endings[ending]);
    }
    json_number(json, "limit_dbhz", curve->limit_dbhz, 2);
    json_string(json, "generation", generation_names[sweep->generation]);
    json_string(json, "channel", channel_name(sweep));
    json_string(json, "fault", fault_names[sweep->fault]);
    json_string(json, "decoder", sweep->decoder);
    json_integer(json, "seed", (int64_t)sweep->recipe.recorder.scene.seed);
    json_string(json, "label", curve->label);
}

void sweep_json_point(struct buffer *buffer, const struct sweep *sweep, const struct curve *curve,
                      const struct curve_point *point)
{
    struct json json = json_begin_record(buffer, "sweep");
    json_number(&json, "cn0_dbhz", point->cn0_dbhz, 3);
    json_results(&json, sweep, curve, point);
    json_end_record(&json);
}

void sweep_json_summary(struct buffer *buffer, const struct sweep *sweep, const struct curve *curve)
{
    const struct curve_point total = curve_total(curve);
    struct json json = json_begin_record(buffer, "sweep_summary");
    for (size_t i = 0; i < CROSSINGS; i++) {
        const struct interval level = curve_crossing(curve, crossing_percents[i]);
        const double values[] = {level.value, level.low, level.high};
        static const char *const kinds[] = {"", "low_", "high_"};
        for (size_t j = 0; j < sizeof values / sizeof *values; j++) {
            char key[32];
            snprintf(key, sizeof key, "cn0_%g_%sdbhz", crossing_percents[i], kinds[j]);
            json_number(&json, key, values[j], 2);
        }
    }
    json_results(&json, sweep, curve, &total);
    json_begin_array(&json, "claims");
    for (int i = 0; i < CLAIM_DECADES; i++) {
        const struct claim *claim = &total.tally.claims[i];
        json_begin_object(&json, NULL);
        json_number(&json, "least_probability",
                    i + 1 < CLAIM_DECADES ? pow(10, FIRST_CLAIM_EXPONENT - i) : 0, 9);
        json_integer(&json, "frames", (int64_t)claim->frames);
        json_integer(&json, "wrong", (int64_t)claim->wrong);
        json_number(&json, "expected_wrong", claim->expected_wrong, 9);
        json_end_object(&json);
    }
    json_end_array(&json);
    json_end_record(&json);
}

void sweep_csv_point(struct buffer *buffer, const struct sweep *sweep, const struct curve *curve,
                     const struct curve_point *point)
{
    const struct tally *tally = &point->tally;
    const struct interval share = share_interval(tally->whole, tally->sent);
    const uint64_t counts[] = {tally->sent,         tally->whole, tally->partial,
                               tally_missed(tally), tally->wrong, tally->doubled};
    csv_number(buffer, point->cn0_dbhz, 2);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        csv_number(buffer, (double)counts[i], 0);
    }
    csv_number(buffer, share.value, 2);
    csv_number(buffer, share.low, 2);
    csv_number(buffer, share.high, 2);
    csv_number(buffer, share_interval(tally->wrong, tally->sent).high, 4);
    for (enum ending ending = ENDING_CLEAN + 1; ending < ENDING_COUNT; ending++) {
        csv_number(buffer, (double)point->endings[ending], 0);
    }
    csv_number(buffer, curve->limit_dbhz, 2);
    csv_text(buffer, generation_names[sweep->generation]);
    csv_text(buffer, curve->label);
    csv_end_row(buffer);
}
