#include "apps/bench/remarks.h"

#include "util/utc.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORD_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_/"

/* A frequency under the first counts from the centre. A time over the second counts from 1970. */
#define LEAST_CARRIER_HZ 5e6
#define LEAST_EPOCH_S 1e9

enum { VALUE_SIZE = 48 };

static const struct unit {
    const char *name;
    bool is_time;
    double scale;
} units[] = {{"s", true, 1},   {"sec", true, 1},    {"ms", true, 1e-3},
             {"Hz", false, 1}, {"kHz", false, 1e3}, {"MHz", false, 1e6}};

static const struct unit *unit_named(struct cell name)
{
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (cell_is(name, units[i].name)) {
            return &units[i];
        }
    }
    return NULL;
}

static struct cell word_at(const char *text)
{
    return (struct cell){text, strspn(text, WORD_CHARACTERS)};
}

static void keep_first(double *kept, double value)
{
    *kept = isnan(*kept) && isfinite(value) ? value : *kept;
}

/* The unit may end the key, or follow the number. Some keys mean nothing without one. */
static void note_quantity(struct remarks *remarks, struct cell key, double number,
                          const char *after)
{
    const char *underscore = memrchr(key.text, '_', key.length);
    const size_t stem = underscore != NULL ? (size_t)(underscore - key.text) : key.length - 1;
    const struct unit *unit = unit_named((struct cell){key.text + stem + 1, key.length - stem - 1});
    key.length = unit != NULL ? stem : key.length;
    unit = unit != NULL ? unit : unit_named(word_at(after + (*after == ' ')));

    const bool is_time = CELL_IS_ONE_OF(key, "t", "time", "start", "timestamp");
    const bool is_frequency = CELL_IS_ONE_OF(key, "f", "freq", "frequency", "downlink_frequency");
    const bool unit_tells = unit != NULL && CELL_IS_ONE_OF(key, "offset", "at");
    const double center_hz = remarks->origin.center_hz;
    if ((is_time || unit_tells) && (unit == NULL || unit->is_time)) {
        const double time_s = number * (unit != NULL ? unit->scale : 1);
        keep_first(time_s > LEAST_EPOCH_S ? &remarks->utc_s : &remarks->offset_s, time_s);
    } else if ((is_frequency || unit_tells) && (unit == NULL || !unit->is_time)) {
        const bool is_megahertz = fabs(number - center_hz / 1e6) < 1 && number != round(number);
        const double hz = number * (unit != NULL ? unit->scale : is_megahertz ? 1e6 : 1);
        keep_first(&remarks->frequency_hz, fabs(hz) < LEAST_CARRIER_HZ ? center_hz + hz : hz);
    }
}

/* As strtod, but for 406,031,000 too, or the same with points or spaces. */
static double read_number(const char *text, const char **after)
{
    static const char digits[] = "0123456789";
    enum { GROUP = 3 };
    char *end = NULL;
    const size_t lead = strspn(text, digits);
    const char *rest = text + lead;
    const double plain = strtod(text, &end);
    double grouped = trunc(plain);
    size_t groups = 0;
    for (; lead > 0 && lead <= GROUP && *rest == text[lead] && *rest != '\0' &&
           strchr(",. ", *rest) != NULL && strspn(rest + 1, digits) == GROUP;
         rest += 1 + GROUP, groups++) {
        grouped = 1000 * grouped + (double)strtol(rest + 1, NULL, 10);
    }
    if (groups < 2) {
        *after = end;
        return plain;
    }
    const double fraction = *rest == '.' ? strtod(rest, &end) : 0;
    *after = *rest == '.' ? end : rest;
    return grouped + fraction;
}

void remarks_note(struct remarks *remarks, struct cell key, const char *value)
{
    const struct cell word = word_at(value);
    char token[VALUE_SIZE];
    snprintf(token, sizeof token, "%.*s", (int)strspn(value, "0123456789TZ:.+-"), value);
    const char *after = NULL;
    const double number = read_number(value, &after);
    double utc_s = NAN;
    if (cell_is(key, "hex") && !remarks->has_hex_key) {
        char digits[MESSAGE_HEX_SIZE + 1];
        snprintf(digits, sizeof digits, "%.*s", (int)word.length, word.text);
        remarks->has_hex_key = value[word.length] != ' ' && word.length < sizeof digits &&
                               stated_from_hex(&remarks->under_hex_key, digits);
    } else if (cell_is(key, "mode") && remarks->mode < 0) {
        remarks->mode = cell_is(word, "normal")                                 ? MODE_NORMAL
                        : CELL_IS_ONE_OF(word, "self", "selftest", "self_test") ? MODE_SELF_TEST
                                                                                : -1;
    } else if (cell_is(key, "complete")) {
        remarks->doubts_tail |= cell_is(word, "false");
    } else if (cell_is(key, "unprotected_bits_verified")) {
        remarks->doubts_unprotected |= cell_is(word, "false");
    } else if (CELL_IS_ONE_OF(key, "type", "event")) {
        remarks->is_alert |= cell_is(key, "type") && cell_is(word, "alert");
        remarks->is_location |= cell_is(key, "type") && cell_is(word, "location");
        remarks->has_event |= cell_is(key, "event");
    } else if (CELL_IS_ONE_OF(key, "time", "timestamp") && strchr(token, 'T') != NULL) {
        keep_first(&remarks->utc_s, utc_parse(token, &utc_s) ? utc_s : NAN);
    } else if (after == value || *after == ':' || *after == '-') {
        return;
    } else if (CELL_IS_ONE_OF(key, "cn0_dbhz", "cn0", "c/n0")) {
        keep_first(&remarks->cn0_dbhz, number);
    } else if (cell_is(key, "error_probability")) {
        keep_first(&remarks->error_probability, number);
    } else if (key.length > 0) {
        note_quantity(remarks, key, number, after);
    }
}

void remarks_note_pairs(struct remarks *remarks, const char *text)
{
    while (*(text += strcspn(text, WORD_CHARACTERS)) != '\0') {
        const struct cell key = word_at(text);
        const char *mark = text + key.length + strspn(text + key.length, "\"' ");
        char *after = NULL;
        if (isdigit((unsigned char)*text) && strtod(text, &after) * 1e6 > LEAST_CARRIER_HZ &&
            cell_is(word_at(after + (*after == ' ')), "MHz")) {
            remarks_note(remarks, word_at("frequency"), text);
        } else if (*mark == '=' || *mark == ':') {
            remarks_note(remarks, key, mark + 1 + strspn(mark + 1, "\"' "));
        } else if (cell_is(key, "at")) {
            remarks_note(remarks, key, mark);
        }
        text += key.length;
    }
}

void remarks_apply(const struct remarks *remarks, struct stated *stated)
{
    struct frame *frame = &stated->frame;
    frame->offset_s = remarks->offset_s;
    keep_first(&frame->offset_s, remarks->utc_s - remarks->origin.start_utc_s);
    frame->frequency_hz = remarks->frequency_hz;
    frame->cn0_dbhz = remarks->cn0_dbhz;
    frame->error_probability = remarks->error_probability;
    frame->unprotected_bits_unsure = remarks->doubts_unprotected;
    if (remarks->mode >= 0) {
        frame->mode = (enum mode)remarks->mode;
        stated->mode_known = true;
    }
    if (remarks->doubts_tail) {
        stated_doubt_tail(stated);
    }
}

struct remarks remarks_begin(struct log_origin origin)
{
    return (struct remarks){.origin = origin,
                            .offset_s = NAN,
                            .utc_s = NAN,
                            .frequency_hz = NAN,
                            .cn0_dbhz = NAN,
                            .error_probability = NAN,
                            .mode = -1};
}
