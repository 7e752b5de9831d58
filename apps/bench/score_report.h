/* A scorecard for people and for programs. These only append text. */
#pragma once

#include "apps/bench/gate.h"
#include "apps/bench/scorecard.h"
#include "util/json.h"

void score_text(struct buffer *buffer, const struct scorecard *card);
void score_json(struct buffer *buffer, const struct scorecard *card, const char *capture);

#define SCORE_CSV_HEADER                                                                           \
    "result,burst,beacon,generation,hex,offset_s,frequency_hz,cn0_dbhz,doubled,time_error_s,"      \
    "frequency_error_hz,cn0_error_db,line,capture\r\n"
void score_csv(struct buffer *buffer, const struct scorecard *card, const char *capture);

void score_junit(struct buffer *buffer, const struct scorecard *card, const char *capture,
                 const struct gate *gate);

/* The words that those share. */
void describe_burst(struct buffer *buffer, const struct scorecard *card,
                    const struct scored_burst *burst);
void describe_result(struct buffer *buffer, const struct scored_burst *burst);
void describe_wrong(struct buffer *buffer, const struct scorecard *card,
                    const struct wrong_message *wrong);

/* The members sent to expected_wrong. */
void tally_json(struct json *json, const struct tally *tally);

/* One line, with no end. */
void tally_text(struct buffer *buffer, const struct tally *tally);
