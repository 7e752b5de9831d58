/* Takes the annotations out of SigMF metadata as it is read, so that there may be any number. */
#include "apps/sources/capture/container.h"

#include "util/buffer.h"

#include <errno.h>
#include <string.h>

struct scan {
    struct capture_header *header;
    struct buffer rest;
    struct buffer annotation;
    size_t key_at; /* in `rest`: the latest string of the outermost object */
    long depth;
    bool in_string;
    bool escaped;
    bool in_annotations;
};

static bool follows_key(const struct scan *scan)
{
    static const char key[] = "\"annotations\"";
    return strncmp(buffer_text(&scan->rest) + scan->key_at, key, strlen(key)) == 0;
}

/* Returns whether the character ends an annotation. */
static bool take(struct scan *scan, char character)
{
    const bool is_syntax = !scan->in_string;
    const bool opens = is_syntax && (character == '{' || character == '[');
    const bool closes = is_syntax && (character == '}' || character == ']');
    scan->in_string ^= character == '"' && !scan->escaped;
    scan->escaped = scan->in_string && character == '\\' && !scan->escaped;
    scan->depth += opens - closes;
    scan->in_annotations &= scan->depth > 1;

    /* Line ends stay, so that an error can name its line. */
    if (!scan->in_annotations || character == '\n') {
        scan->key_at = is_syntax && scan->in_string ? scan->rest.length : scan->key_at;
        buffer_putc(&scan->rest, character);
        scan->in_annotations |= opens && character == '[' && scan->depth == 2 && follows_key(scan);
        return false;
    }
    if (scan->depth > 2 || closes) {
        buffer_putc(&scan->annotation, character);
    }
    return closes && scan->depth == 2;
}

static bool take_line(struct scan *scan, const struct line *line, struct error *error)
{
    const struct annotation_listener *listener = &scan->header->annotations;
    if (strlen(line->text) != line->length) {
        return fail(error, "the SigMF metadata is not text; save it as UTF-8");
    }
    for (size_t i = 0; i <= line->length; i++) {
        if (!take(scan, i < line->length ? line->text[i] : '\n')) {
            continue;
        }
        if (listener->take != NULL &&
            !listener->take(listener->context, buffer_text(&scan->annotation), error)) {
            return false;
        }
        buffer_truncate(&scan->annotation, 0);
    }
    return (!scan->rest.failed && !scan->annotation.failed) || fail(error, "out of memory");
}

bool sigmf_read(struct line_reader *reader, struct capture_header *header, struct error *error)
{
    struct scan scan = {.header = header};
    struct line line;
    enum line_status status = LINE_FAILED;
    bool sound = true;
    while (sound && reader != NULL && (status = line_reader_next(reader, &line)) == LINE_OK &&
           scan.rest.length + scan.annotation.length <= SIGMF_MAX_BYTES) {
        sound = take_line(&scan, &line, error);
    }
    if (status == LINE_FAILED) {
        sound = fail(error, "cannot read the SigMF metadata: %s", strerror(errno));
    } else if (sound && status != LINE_END) {
        sound = fail(error, "the SigMF metadata is over the limit of %d MiB; is it the right file?",
                     SIGMF_MAX_BYTES >> 20);
    }
    sound = sound && sigmf_parse(buffer_text(&scan.rest), header, error);
    buffer_free(&scan.rest);
    buffer_free(&scan.annotation);
    line_reader_destroy(reader);
    return sound;
}
