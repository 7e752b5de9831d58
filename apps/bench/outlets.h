/* Where the results of `score` and `sweep` go: each --output FORMAT[:PATH]. */
#pragma once

#include "util/buffer.h"
#include "util/directory.h"
#include "util/error.h"
#include "util/text_list.h"

/* The first three are logs, and are appended to a file. The others are documents, and replace it.
 */
enum outlet_format { OUTLET_TEXT, OUTLET_JSON, OUTLET_CSV, OUTLET_SVG, OUTLET_JUNIT };

struct outlet {
    enum outlet_format format;
    const char *path; /* NULL for standard output */
    int descriptor;
    bool is_new; /* the file was made for it */
    bool is_empty;
};

/* The options set the first two members, and the rest start as zeros. */
struct outlets {
    struct text_list given;
    bool json;

    struct outlet list[TEXT_LIST_MAX + 1];
    size_t count;
    size_t opened;
    bool failed; /* it has said why */
};

/* A command writes the logs, and one kind of document. Standard output gets text, or with --json
 * JSON, unless an output names it. A failure is one of usage. */
bool outlets_plan(struct outlets *outlets, enum outlet_format document, struct error *error);

/* Whether a document would replace this file. */
bool outlets_replace(const struct outlets *outlets, const char *path);

/* Before the work, so that none is done in vain. Close them even on failure. */
bool outlets_open(struct outlets *outlets, struct error *error);

/* Writes the text to each outlet of that format, and frees it. One that is still empty gets the
 * `header` first, which may be NULL. */
void outlets_write(struct outlets *outlets, enum outlet_format format, const char *header,
                   struct buffer *text);

/* Removes the files that it made and never wrote. False if anything could not be written. */
bool outlets_close(struct outlets *outlets);
