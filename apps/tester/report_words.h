/* The words that the table, the printed report and the live page share. */
#pragma once

#include "apps/tester/inspection.h"
#include "util/buffer.h"

#define REPORT_DISCLAIMER "This is no type approval and no calibrated certificate."

enum { READING_TEXT_SIZE = 96 };

struct reading_words {
    char value[READING_TEXT_SIZE]; /* "400.02 +/- 0.03 bit/s"; "" with no value */
    char limit[READING_TEXT_SIZE]; /* "396 to 404 bit/s"; "" with no limit */
};

/* `plus_minus` is the sign to use. The uncertainty is rounded up. */
struct reading_words reading_words(const struct reading *reading, const char *plus_minus);

/* "pass", "FAIL": what needs attention is in capitals. */
extern const char *const verdict_words[];

/* With no line end: "FAIL: Bit rate, Symmetry. Not settled: Frequency." */
void report_summary(struct buffer *buffer, const struct inspection *inspection);

/* Lines in the style of message_text_line: who the beacon is, and how it was received. */
void report_identity(struct buffer *buffer, const struct inspection *inspection);
void report_setup(struct buffer *buffer, const struct inspection *inspection);
