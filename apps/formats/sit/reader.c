#include "apps/formats/sit/reader.h"

#include "apps/formats/sit/paste.h"

#include <stdlib.h>
#include <string.h>

/* Room for the full headers of a mail that has passed several servers. */
enum { HELD_LINES = 512, HELD_BYTES = 65536 };

struct sit_reader {
    struct hex_finder finder;

    /* Once there has been an alert, the input is correspondence and its words are asides. */
    bool seen_alert;
    struct line held[HELD_LINES]; /* which point into held_text */
    size_t held_count;
    char held_text[HELD_BYTES];
    size_t held_bytes;

    enum paste_start open; /* what began the alert now being collected */
    size_t first_line;
    size_t last_line;
    size_t length;
    char alert[SIT_MAX_CHARACTERS + 1];
    char line[SIT_MAX_CHARACTERS + 1];
};

struct sit_reader *sit_reader_create(struct text_listener listener, enum hex_source source)
{
    struct sit_reader *reader = calloc(1, sizeof *reader);
    if (reader != NULL) {
        reader->finder.listener = listener;
        reader->finder.source = source;
    }
    return reader;
}

static void release_to(struct sit_reader *reader,
                       void (*take)(struct hex_finder *finder, const struct line *line))
{
    for (size_t i = 0; i < reader->held_count; i++) {
        take(&reader->finder, &reader->held[i]);
    }
    reader->held_count = 0;
    reader->held_bytes = 0;
}

void sit_reader_release(struct sit_reader *reader)
{
    release_to(reader, hex_finder_execute);
}

static void hold(struct sit_reader *reader, const struct line *line)
{
    if (reader->held_count == HELD_LINES || line->length >= HELD_BYTES - reader->held_bytes) {
        sit_reader_release(reader);
    }
    if (line->length >= HELD_BYTES) {
        hex_finder_execute(&reader->finder, line);
        return;
    }
    struct line *held = &reader->held[reader->held_count++];
    *held = *line;
    held->text = memcpy(reader->held_text + reader->held_bytes, line->text, line->length + 1);
    reader->held_bytes += line->length + 1;
}

static struct paste open_paste(struct sit_reader *reader)
{
    return (struct paste){reader->alert, reader->first_line, &reader->finder};
}

static bool alert_holds(const struct sit_reader *reader, const char *words)
{
    return strstr(reader->alert, words) != NULL;
}

static bool is_narrative(enum paste_start start)
{
    return start == PASTE_START_HEADING || start == PASTE_START_ITEM || start == PASTE_START_HEX_ID;
}

static bool names_beacon(const struct sit_reader *reader)
{
    return alert_holds(reader, "HEX ID") || alert_holds(reader, "HEX MSG");
}

static void close_alert(struct sit_reader *reader)
{
    const struct paste paste = open_paste(reader);
    if (reader->open == PASTE_START_XML) {
        paste_scan_xml(&paste);
    } else if (is_narrative(reader->open)) {
        paste_scan_narrative(&paste);
    } else if (reader->open != PASTE_START_NONE) {
        (names_beacon(reader) ? paste_scan_narrative : paste_scan_fields)(&paste);
    }
    reader->open = PASTE_START_NONE;
}

static void open_alert(struct sit_reader *reader, enum paste_start start, size_t line)
{
    /* A heading with no alert under it was a mail's subject. */
    if (reader->open == PASTE_START_HEADING && !alert_holds(reader, "MSG NO") &&
        !alert_holds(reader, "HEX")) {
        reader->open = PASTE_START_NONE;
    }
    close_alert(reader);
    release_to(reader, hex_finder_aside);
    reader->seen_alert = true;
    reader->open = start;
    reader->first_line = line;
    reader->last_line = line;
    reader->length = 0;
    reader->alert[0] = '\0';
}

/* Whether a line that could start an alert belongs to the open one. */
static bool continues_alert(const struct sit_reader *reader, enum paste_start start)
{
    if (reader->open == PASTE_START_NONE) {
        return false;
    }
    if (reader->open == PASTE_START_HEADER) {
        return start != PASTE_START_HEADER;
    }
    return is_narrative(reader->open) && (start == PASTE_START_ITEM || start == PASTE_START_HEX_ID);
}

/* Whether hex on a line of its own is new input after a SIT 185 that lacks its last line. */
static bool follows_alert(const struct sit_reader *reader)
{
    /* Hex that comes straight after a label is that label's value. */
    const size_t label_size = sizeof "MESSAGE:";
    const char *tail =
        reader->alert + (reader->length > label_size ? reader->length - label_size : 0);
    return is_narrative(reader->open) && paste_line_is_hex(reader->line) && names_beacon(reader) &&
           !strstr(tail, "HEX ID") && !strstr(tail, "MSG") && !strstr(tail, "MESSAGE");
}

static void collect(struct sit_reader *reader, size_t length, size_t line)
{
    const size_t line_ends = line > reader->last_line ? line - reader->last_line : 0;
    /* Lines that share a number, as the parts of one argument may, still need a gap. */
    const size_t gap = line_ends == 0 && reader->length > 0 ? 1 : line_ends;
    if (gap > SIT_MAX_CHARACTERS || reader->length + gap + length > SIT_MAX_CHARACTERS) {
        const struct paste paste = open_paste(reader);
        paste_report(&paste, PASTE_ERROR, paste.text,
                     "the alert that starts here is longer than the %d characters that a SIT "
                     "message can have; check that its last line was pasted",
                     SIT_MAX_CHARACTERS);
        reader->open = PASTE_START_NONE;
        return;
    }
    memset(reader->alert + reader->length, line_ends > 0 ? '\n' : ' ', gap);
    memcpy(reader->alert + reader->length + gap, reader->line, length + 1);
    reader->length += gap + length;
    reader->last_line = line;
    if (paste_line_ends_alert(reader->line)) {
        close_alert(reader);
    }
}

void sit_reader_execute(struct sit_reader *reader, const struct line *line)
{
    const size_t tidy_length =
        paste_line_tidy(reader->line, sizeof reader->line, line->text, line->length);
    const enum paste_start start = paste_line_start(reader->line);
    if (start != PASTE_START_NONE && !continues_alert(reader, start)) {
        /* Outside an alert, a title or a column's name can read like the start of one. */
        const char *tidy = reader->line;
        const bool is_mere_words =
            start == PASTE_START_HEX_ID ||
            (start == PASTE_START_HEADING && reader->open == PASTE_START_NONE && tidy[0] != '1' &&
             strstr(tidy, "ALERT") == NULL && strstr(tidy, "MSG NO") == NULL);
        if (is_mere_words) {
            close_alert(reader);
        } else {
            open_alert(reader, start, line->number);
        }
    } else if (start != PASTE_START_NONE && reader->open == PASTE_START_HEADER) {
        reader->open = start == PASTE_START_HEX_ID ? PASTE_START_ITEM : start;
    } else if (follows_alert(reader)) {
        close_alert(reader);
    }

    if (reader->open != PASTE_START_NONE) {
        if (tidy_length > 0) {
            collect(reader, tidy_length, line->number);
        }
    } else if (paste_line_is_hex(reader->line) || start == PASTE_START_HEX_ID) {
        sit_reader_release(reader);
        hex_finder_execute(&reader->finder, line);
    } else if (!reader->seen_alert) {
        hold(reader, line);
    } else {
        hex_finder_aside(&reader->finder, line);
    }
}

void sit_reader_finish(struct sit_reader *reader, const bool *answered)
{
    close_alert(reader);
    sit_reader_release(reader);
    hex_finder_finish(&reader->finder, *answered);
    free(reader);
}
