#include "apps/sinks/append.h"

#include "util/buffer.h"
#include "util/file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Longer than two records of any document, and than any line of CSV. */
enum { WINDOW_BYTES = 32 * 1024 };

struct window {
    off_t start;
    size_t length;
    char bytes[WINDOW_BYTES + 1];
};

static bool fail_from_errno(struct error *error)
{
    return fail(error, "cannot write: %s", strerror(errno));
}

static bool read_window(const struct appender *appender, off_t start, struct window *window)
{
    window->start = start > 0 ? start : 0;
    const ssize_t length = pread(appender->descriptor, window->bytes, WINDOW_BYTES, window->start);
    window->length = length > 0 ? (size_t)length : 0;
    window->bytes[window->length] = '\0';
    return length >= 0;
}

/* A write that fails half way is taken back. */
static bool extend(struct appender *appender, const char *bytes, size_t count)
{
    lseek(appender->descriptor, 0, SEEK_END);
    const size_t written = write_fully(appender->descriptor, bytes, count);
    if (written == count) {
        appender->size += (off_t)count;
        return true;
    }
    const int cause = errno;
    if (written > 0 && ftruncate(appender->descriptor,
                                 lseek(appender->descriptor, 0, SEEK_CUR) - (off_t)written)) {
        appender->size = -1;
    }
    errno = cause;
    return false;
}

static bool extend_with_text(struct appender *appender, const char *text)
{
    return text == NULL || extend(appender, text, strlen(text));
}

static size_t count_columns(const char *line, size_t length)
{
    size_t count = 1;
    for (size_t i = 0; i < length; i++) {
        count += line[i] == ',';
    }
    return count;
}

/* Releases add columns only at the end, so the head of another one's table begins as ours does. */
static size_t columns_of_table(const char *head, const char *text)
{
    static const char byte_order_mark[] = "\xEF\xBB\xBF"; /* as a spreadsheet saves it */
    text +=
        strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0 ? strlen(byte_order_mark) : 0;
    const size_t ours = strcspn(head, "\r\n");
    const size_t theirs = strcspn(text, "\r\n");
    const bool is_of_a_release = theirs < ours ? strncmp(head, text, theirs) == 0 &&
                                                     head[theirs] == ',' && text[theirs] != '\0'
                                               : strncmp(head, text, ours) == 0;
    return is_of_a_release ? count_columns(text, theirs) : count_columns(head, ours);
}

static bool mend_log(struct appender *appender)
{
    struct window window;
    if (appender->layout->is_table) {
        if (!read_window(appender, 0, &window)) {
            return false;
        }
        appender->columns = columns_of_table(appender->layout->head, window.bytes);
    }
    if (appender->size == 0) {
        return extend_with_text(appender, appender->layout->head);
    }
    if (!read_window(appender, appender->size - WINDOW_BYTES, &window)) {
        return false;
    }
    size_t torn = 0;
    bool quote_open = false;
    for (; torn < window.length && window.bytes[window.length - torn - 1] != '\n'; torn++) {
        quote_open ^= window.bytes[window.length - torn - 1] == '"';
    }
    return torn == 0 ||
           (extend_with_text(appender, quote_open && appender->layout->is_table ? "\"" : NULL) &&
            extend_with_text(appender, appender->layout->line_end));
}

/* Puts the record and the tail in place of the old tail. The room is claimed first with blanks,
 * which may follow a document, so that a full disk leaves it well formed. */
static bool insert(struct appender *appender, const char *lead, const char *record, size_t length)
{
    struct buffer text = {0};
    buffer_puts(&text, lead != NULL ? lead : "");
    buffer_append(&text, record, length);
    const off_t end = appender->end + (off_t)text.length;
    buffer_puts(&text, appender->layout->tail);

    struct buffer blanks = {0};
    const off_t growth = appender->end + (off_t)text.length - appender->size;
    buffer_printf(&blanks, "%*s", growth > 0 ? (int)growth : 0, "");
    const bool done = !text.failed && !blanks.failed &&
                      extend(appender, blanks.data, blanks.length) &&
                      lseek(appender->descriptor, appender->end, SEEK_SET) >= 0 &&
                      write_fully(appender->descriptor, text.data, text.length) == text.length;
    if (done) {
        appender->end = end;
    }
    buffer_free(&text);
    buffer_free(&blanks);
    return done;
}

/* Where the records of a document end, or -1. The searches stop at a NUL, which is how a power cut
 * leaves a block that was never written. */
static off_t find_end(const struct layout *layout, struct window *window)
{
    char *tail = strstr(window->bytes, layout->tail);
    if (tail != NULL) {
        return window->start + (tail - window->bytes);
    }
    off_t end = window->start == 0 ? (off_t)strlen(layout->head) : -1;
    for (const char *at = window->bytes; (at = strstr(at, layout->record_end)) != NULL;) {
        at += strlen(layout->record_end);
        end = window->start + (at - window->bytes);
    }
    return end;
}

/* Whether a file was cut off before its head was whole: what follows the cut is blank. */
static bool is_barely_begun(const struct window *window, const char *head)
{
    size_t i = 0;
    while (i < window->length && head[i] != '\0' && window->bytes[i] == head[i]) {
        i++;
    }
    const bool head_is_whole = head[i] == '\0';
    while (i < window->length && (window->bytes[i] == ' ' || window->bytes[i] == '\0')) {
        i++;
    }
    return !head_is_whole && i == window->length && window->length < WINDOW_BYTES;
}

/* Returns false with EINVAL for a file that is not ours. */
static bool mend_document(struct appender *appender)
{
    const struct layout *layout = appender->layout;
    const size_t head_length = strlen(layout->head);
    struct window window;
    if (!read_window(appender, 0, &window)) {
        return false;
    }
    const bool has_head = strncmp(window.bytes, layout->head, head_length) == 0;
    const bool barely_begun = is_barely_begun(&window, layout->head);
    appender->end = barely_begun ? 0 : -1;
    if (has_head && read_window(appender, appender->size - WINDOW_BYTES, &window)) {
        appender->end = find_end(layout, &window);
    }
    if (appender->end < 0) {
        errno = EINVAL;
        return false;
    }
    if (!insert(appender, barely_begun ? layout->head : NULL, "", 0)) {
        return false;
    }
    appender->size = appender->end + (off_t)strlen(layout->tail);
    return ftruncate(appender->descriptor, appender->size) == 0;
}

bool appender_mend(struct appender *appender, struct error *error)
{
    struct stat status;
    if (fstat(appender->descriptor, &status) != 0) {
        return fail_from_errno(error);
    }
    if (status.st_size == appender->size) {
        return true;
    }
    appender->size = status.st_size;
    if (appender->layout->tail != NULL ? mend_document(appender) : mend_log(appender)) {
        return true;
    }
    appender->size = -1;
    if (errno != EINVAL) {
        return fail_from_errno(error);
    }
    return fail(error, "rx406 did not write this file in this format, and cannot add to it; "
                       "choose another name");
}

/* Cuts or pads the row to the file's columns. One from the saved state may be an older release's.
 */
static bool add_row(struct appender *appender, const char *row, size_t length)
{
    size_t cells = 1;
    size_t kept = 0;
    for (bool quoted = false; kept < length && row[kept] != '\r' && row[kept] != '\n'; kept++) {
        quoted ^= row[kept] == '"';
        if (!quoted && row[kept] == ',' && cells++ == appender->columns) {
            break;
        }
    }
    struct buffer text = {0};
    buffer_append(&text, row, kept);
    for (; cells < appender->columns; cells++) {
        buffer_putc(&text, ',');
    }
    buffer_puts(&text, appender->layout->line_end);
    const bool added = !text.failed && extend(appender, text.data, text.length);
    buffer_free(&text);
    return added;
}

bool appender_add(struct appender *appender, const char *record, size_t length, struct error *error)
{
    const struct layout *layout = appender->layout;
    if (!appender_mend(appender, error)) {
        return false;
    }
    if (layout->is_table) {
        return add_row(appender, record, length) || fail_from_errno(error);
    }
    if (layout->tail == NULL) {
        return extend(appender, record, length) || fail_from_errno(error);
    }
    const bool first = appender->end == (off_t)strlen(layout->head);
    return insert(appender, first ? NULL : layout->separator, record, length) ||
           fail_from_errno(error);
}
