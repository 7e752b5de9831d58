#include "util/file.h"

#include "util/line_reader.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int open_operand(const char *path, int flags)
{
    return strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                  : open(path, O_RDONLY | O_CLOEXEC | flags);
}

int text_read(const char *path, size_t limit, struct buffer *text)
{
    struct stat file;
    if (stat(path, &file) == 0 && S_ISREG(file.st_mode) && file.st_size > (off_t)limit) {
        return EFBIG;
    }
    struct line_reader *reader = line_reader_create(open(path, O_RDONLY | O_CLOEXEC), limit);
    enum line_status status = LINE_FAILED;
    struct line line;
    while (reader != NULL && !text->failed && text->length <= limit + 1 &&
           (status = line_reader_next(reader, &line)) == LINE_OK) {
        buffer_append(text, line.text, line.length);
        buffer_putc(text, '\n');
    }
    const int cause = status == LINE_FAILED ? errno : text->failed ? ENOMEM : EFBIG;
    line_reader_destroy(reader);
    return status == LINE_END ? 0 : cause;
}

bool text_file_read(const char *path, char *text, size_t size, struct error *error)
{
    struct buffer whole = {0};
    const int cause = text_read(path, size - 1, &whole);
    const bool is_text = (size_t)snprintf(text, size, "%s", buffer_text(&whole)) == whole.length;
    buffer_free(&whole);
    if (cause == EFBIG) {
        return fail(error, "%s is over the limit of %zu bytes; is it the right file?", path,
                    size - 1);
    }
    return (cause == 0 || fail(error, "cannot read %s: %s", path, line_failure(cause))) &&
           (is_text || fail(error, "%s is not text; save it as UTF-8", path));
}

size_t write_fully(int descriptor, const char *bytes, size_t count)
{
    size_t done = 0;
    while (done < count) {
        const ssize_t written = write(descriptor, bytes + done, count - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            break;
        }
    }
    return done;
}

bool file_replace(const char *path, const struct buffer *text, struct error *error)
{
    errno = ENOMEM;
    const int descriptor =
        text->failed ? -1 : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    const bool written =
        descriptor >= 0 && write_fully(descriptor, text->data, text->length) == text->length;
    return (descriptor >= 0 && close(descriptor) == 0 && written) ||
           fail(error, "cannot write %s: %s", path, strerror(errno));
}

bool print_text(struct buffer *text)
{
    errno = ENOMEM;
    const bool written = !text->failed && write_fully(STDOUT_FILENO, buffer_text(text),
                                                      text->length) == text->length;
    if (!written) {
        notice("standard output: cannot write: %s", strerror(errno));
    }
    buffer_free(text);
    return written;
}
