/* The check of a beacon for people and for programs. All but the two for its file only
 * append text. */
#pragma once

#include "apps/tester/batch.h"
#include "apps/tester/inspection.h"
#include "demod/measure/measurement.h"
#include "util/buffer.h"
#include "util/error.h"

/* The table for a terminal, with an empty line after it. */
void report_text(struct buffer *buffer, const struct inspection *inspection);

/* The `check` record of docs/json-records.md, with no line end. */
void report_json(struct buffer *buffer, const struct inspection *inspection);

/* A document that needs no other file: the beginning, any number of beacons, and the end. Each
 * beacon starts a printed page. */
void report_html_begin(struct buffer *buffer);
void report_html(struct buffer *buffer, const struct inspection *inspection);
#define REPORT_HTML_END "</body></html>\n"

/* What the summary of a batch needs of each beacon that was heard. */
struct outcome {
    const char *hex_id;
    enum verdict verdict;
    bool is_unexpected;
};

/* The count of each verdict, and a line for each beacon that failed, is unexpected or is missing.
 */
void report_batch(struct buffer *buffer, const struct batch *batch, const struct outcome *outcomes,
                  size_t count, bool as_html);

/* A `missing` record and a line end for each label that has no beacon. */
void report_batch_json(struct buffer *buffer, const struct batch *batch);

/* Tries a report's file, and leaves nothing behind. `path` has an extension. */
bool report_file_can_save(const char *path, struct error *error);

/* If epirb.html holds something, it writes epirb-2.html, and so on, and says so. */
bool report_file_save(const char *path, const struct buffer *html, struct error *error);
