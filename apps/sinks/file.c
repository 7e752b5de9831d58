/* Files, pipes and standard output as a destination. */
#include "apps/sinks/destinations.h"

#include "apps/sinks/append.h"
#include "util/buffer.h"
#include "util/directory.h"
#include "util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

struct file {
    const struct layout *layout;
    const char *path; /* NULL for standard output */
    struct path expanded;
    bool live;
    int descriptor; /* -1 while it is not open */

    bool regular;
    struct appender appender;
    bool unsynced;

    /* A stream can only go forward. */
    bool begun;
    bool torn;
};

static void sync_file(struct file *file)
{
    if (file->unsynced && fdatasync(file->descriptor) != 0 && errno != EINVAL) {
        notice("%s: the latest records may not be on the disk: %s", file->path, strerror(errno));
    }
    file->unsynced = false;
}

static void close_file(struct file *file)
{
    if (file->path != NULL && file->descriptor >= 0) {
        sync_file(file);
        close(file->descriptor);
        file->descriptor = -1;
    }
}

/* On failure errno says why. */
static bool open_file(struct file *file, struct error *error)
{
    struct stat status;
    file->regular = stat(file->path, &status) != 0 || S_ISREG(status.st_mode);
    const bool document = file->regular && file->layout->tail != NULL;
    const int flags = (file->regular ? O_RDWR | O_CREAT : O_WRONLY) | (document ? 0 : O_APPEND) |
                      (file->live ? O_NONBLOCK : 0);
    file->descriptor = open(file->path, flags | O_CLOEXEC | O_NOCTTY, 0666);
    if (file->descriptor < 0) {
        return fail(error, "cannot open: %s",
                    errno == ENXIO ? "nothing reads it" : strerror(errno));
    }
    if (document && flock(file->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close_file(file);
        errno = EWOULDBLOCK;
        return fail(error, "another output is writing this file; choose another name");
    }
    file->appender = (struct appender){file->descriptor, file->layout, .size = -1};
    file->begun = false;
    file->torn = false;
    return !file->regular || appender_mend(&file->appender, error);
}

static bool write_stream(struct file *file, const char *lead, const char *bytes, size_t count)
{
    struct buffer text = {0};
    if (file->torn) {
        buffer_putc(&text, '\n');
    }
    lead = file->begun ? lead : file->layout->head;
    if (lead != NULL || file->torn) {
        buffer_puts(&text, lead != NULL ? lead : "");
        buffer_append(&text, bytes, count);
        bytes = buffer_text(&text);
        count = text.length;
    }
    const size_t written = write_fully(file->descriptor, bytes, count);
    if (written > 0) {
        file->begun = true;
        file->torn = written < count;
    }
    const bool done = written == count && !text.failed;
    buffer_free(&text);
    return done;
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct file *file = context;
    if (file->descriptor < 0 && !open_file(file, error)) {
        return DELIVERY_LATER;
    }
    if (file->regular) {
        file->unsynced = true;
        const bool added = appender_add(&file->appender, parcel->data, parcel->length, error);
        if (added && parcel->ticket != 0) {
            sync_file(file); /* before the state forgets it */
        }
        return added ? DELIVERY_DONE : DELIVERY_LATER;
    }
    if (write_stream(file, file->layout->separator, parcel->data, parcel->length)) {
        return DELIVERY_DONE;
    }
    const bool reader_gone = errno == EPIPE || errno == EIO || errno == EBADF;
    fail(error, "cannot write: %s", errno == EPIPE ? "the pipe was closed" : strerror(errno));
    if (reader_gone && file->path != NULL && file->live) {
        close_file(file); /* a named pipe may get another reader */
        return DELIVERY_LATER;
    }
    return reader_gone ? DELIVERY_CLOSED : DELIVERY_LATER;
}

/* A file that could not be begun is tried again, so that its state is known before an alert. */
static bool idle(void *context, struct error *error)
{
    struct file *file = context;
    sync_file(file);
    if (file->descriptor < 0) {
        return open_file(file, error);
    }
    return !file->regular || file->appender.size >= 0 || appender_mend(&file->appender, error);
}

static void reopen(void *context)
{
    struct file *file = context;
    struct error error;
    if (file->regular) {
        close_file(file);
        if (!open_file(file, &error)) {
            notice("%s: %s", file->path, error.text);
        }
    }
}

static bool finish(void *context, struct error *error)
{
    struct file *file = context;
    const char *tail = file->layout->tail != NULL ? file->layout->tail : "";
    const bool done = file->regular || file->descriptor < 0 ||
                      write_stream(file, NULL, tail, strlen(tail)) ||
                      fail(error, "cannot write: %s", strerror(errno));
    close_file(file);
    return done;
}

static void destroy(void *context)
{
    struct file *file = context;
    close_file(file);
    free(file);
}

bool file_destination(struct destination *destination, const char *path,
                      const struct layout *layout, bool live, struct error *error)
{
    struct file *file = calloc(1, sizeof *file);
    if (file == NULL) {
        return fail(error, "out of memory");
    }
    file->expanded = expand_home(path != NULL ? path : "");
    file->path = path != NULL ? file->expanded.text : NULL;
    file->layout = layout;
    file->live = live;
    file->descriptor = STDOUT_FILENO;
    struct error cause;
    if (path != NULL && !open_file(file, &cause)) {
        /* A station must start even when its disk is full, or the reader of its pipe is late. */
        const bool may_pass =
            errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == ENXIO;
        if (!may_pass) {
            destroy(file);
            return fail(error, "%s: %s", path, cause.text);
        }
        notice("%s: %s", path, cause.text);
    }
    *destination = (struct destination){
        file, deliver, .idle = idle, .reopen = reopen, .finish = finish, .destroy = destroy,
    };
    return true;
}
