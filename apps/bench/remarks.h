/* What one record of a decoder's log says beside its messages. The first of each kind counts. */
#pragma once

#include "apps/bench/stated.h"
#include "util/csv.h"

/* What times and frequencies may count from. Either is NAN when unknown. */
struct log_origin {
    double start_utc_s;
    double center_hz;
};

struct remarks {
    struct log_origin origin;
    double offset_s;
    double utc_s;
    double frequency_hz;
    double cn0_dbhz;
    double error_probability;
    int mode; /* -1 when unknown */
    bool doubts_tail;
    bool doubts_unprotected;
    bool is_alert; /* with an event, it is rx406's, and repeats a frame */
    bool has_event;
    bool is_location; /* rx406's too */
    bool has_hex_key;
    struct stated under_hex_key;
};

struct remarks remarks_begin(struct log_origin origin);

/* `value` starts at the value, and may run on past it. */
void remarks_note(struct remarks *remarks, struct cell key, const char *value);

/* KEY=VALUE and KEY: VALUE, with or without quotes, which covers JSON; "at 1.5 s"; "406.04 MHz". */
void remarks_note_pairs(struct remarks *remarks, const char *text);

void remarks_apply(const struct remarks *remarks, struct stated *stated);
