/* The formats of --output. A format makes text from a record, and does no I/O but a notice. */
#pragma once

#include "apps/formats/layout.h"
#include "apps/formats/sit/writer.h"
#include "apps/tracker/record.h"
#include "util/buffer.h"
#include "util/error.h"

enum { KNOWN_OPERATOR_COUNT = 32 };

/* The aircraft operators that the latest hex messages named. No tracker follows those. */
struct known_operators {
    struct {
        char hex_id[MESSAGE_ID_SIZE];
        char designator[4];
    } beacons[KNOWN_OPERATOR_COUNT];
    size_t next; /* the entry to give up */
};

/* What a format needs besides the record. Each output has its own. */
struct view {
    const struct format *format;
    bool table;           /* with the bit table */
    bool shows_frames;    /* so an alert need not repeat the frame before it */
    bool shows_locations; /* likewise */
    bool per_alert;       /* it gets only alerts, and each becomes a document of its own */
    const char *host;     /* names the station when it has no name; may be NULL */
    double forget_after_s;
    struct known_operators operators;
    struct sit_options sit;
    unsigned long sit_number; /* of the next message */
    const char *refusal;      /* set by a format that should carry the record, and cannot */
};

struct format {
    const char *name;
    const char *alias; /* may be NULL */
    /* Writes nothing for a record that is not of its kind. */
    void (*write)(struct buffer *buffer, const struct record *record, struct view *view);
    bool is_log;      /* it has every type of record, and --records chooses among them */
    bool shows_state; /* each record replaces what the reader knew of the beacon */
    struct layout layout;
    sit_writer *sit; /* of a format of the ground segment */
};

extern const struct format format_text, format_json, format_csv, format_gpx, format_geojson;
extern const struct format format_sit185, format_sit122, format_sit142, format_toa_foa;
extern const struct format format_ladr, format_cot;

/* Those of --alert-url: lines of headers, a blank line, and the body. */
extern const struct format format_ntfy, format_mail;

/* A fault record in one sentence, with no line end. */
void fault_text(struct buffer *buffer, const struct record *record);

/* Reads FORMAT[:PATH]. `*path` is NULL for standard output, and may be a socket's URL. Returns NULL
 * on failure. */
const struct format *format_parse(const char *text, const char **path, struct error *error);
