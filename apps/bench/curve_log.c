/* Reads the curves of earlier sweeps back from their JSON. */
#include "apps/bench/sweep_report.h"

#include "apps/formats/log_reader.h"
#include "util/file.h"
#include "util/json_members.h"
#include "util/line_reader.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define MOST_TRIALS 1e15

/* `*open` is the curve that the record may continue, or NULL. */
static bool take_record(struct curves *curves, struct curve **open, const cJSON *record,
                        struct error *error)
{
    if (strcmp(json_member_text(record, "type"), "sweep") != 0) {
        *open = NULL;
        return true;
    }
    const double cn0_dbhz = json_member_number(record, "cn0_dbhz");
    const double sent = json_member_number(record, "sent");
    const double whole = json_member_number(record, "whole");
    const double wrong = json_member_number(record, "wrong");
    if (!(cn0_dbhz >= 0 && cn0_dbhz <= SWEEP_MAX_DBHZ && sent >= 1 && sent <= MOST_TRIALS &&
          whole >= 0 && whole <= sent && wrong >= 0 && wrong <= MOST_TRIALS)) {
        return fail(error, "it needs a sound cn0_dbhz, sent, whole and wrong");
    }
    const char *label = json_member_text(record, "label");
    struct curve *curve = *open;
    if (curve == NULL || curve->count == CURVE_MAX_POINTS ||
        curve->points[curve->count - 1].cn0_dbhz >= cn0_dbhz ||
        strncmp(curve->label, label, sizeof curve->label - 1) != 0) {
        if (curves->count + 1 == PLOT_MAX_CURVES) {
            return fail(error, "a plot has room for %d earlier curves", PLOT_MAX_CURVES - 1);
        }
        curve = *open = &curves->list[curves->count++];
        *curve = (struct curve){.limit_dbhz = json_member_number(record, "limit_dbhz")};
        snprintf(curve->label, sizeof curve->label, "%s", label);
    }
    curve->points[curve->count++] = (struct curve_point){
        .cn0_dbhz = cn0_dbhz,
        .tally = {.sent = (uint64_t)sent, .whole = (uint64_t)whole, .wrong = (uint64_t)wrong}};
    return true;
}

bool curves_read(struct curves *curves, const char *path, struct error *error)
{
    struct line_reader *reader = line_reader_create(open_operand(path, 0), LOG_MAX_LINE_BYTES);
    const size_t before = curves->count;
    struct curve *open = NULL;
    struct line line;
    struct error cause;
    enum line_status status = LINE_FAILED;
    bool is_sound = true;
    while (is_sound && reader != NULL && (status = line_reader_next(reader, &line)) == LINE_OK) {
        cJSON *record = cJSON_Parse(line.text);
        is_sound = record != NULL ? take_record(curves, &open, record, &cause)
                                  : line.text[strspn(line.text, " \t")] == '\0' ||
                                        fail(&cause, "this is not the JSON of a sweep");
        cJSON_Delete(record);
    }
    if (status == LINE_FAILED) {
        is_sound = fail(error, "cannot read %s: %s", path, line_failure(errno));
    } else if (!is_sound || status == LINE_TOO_LONG) {
        is_sound = fail(error, "%s, line %zu: %s", path, line.number,
                        is_sound ? "it is too long for a record" : cause.text);
    }
    line_reader_destroy(reader);
    return is_sound && (curves->count > before ||
                        fail(error, "%s has no sweep; write one with --output json:FILE", path));
}
