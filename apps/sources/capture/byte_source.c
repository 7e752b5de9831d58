#include "apps/sources/capture/byte_source.h"

#include "util/file.h"
#include "util/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sndfile.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A signal can land just before a wait begins, or on another thread. */
enum { CANCEL_CHECK_MS = 200 };

bool byte_source_open(struct byte_source *source, const char *path, struct error *error)
{
    *source = (struct byte_source){.size = BYTES_UNKNOWN};
    /* Opening a FIFO would otherwise wait for its writer, past any request to stop. */
    source->descriptor = open_operand(path, O_NONBLOCK | O_NOCTTY);
    struct stat status;
    if (source->descriptor < 0 || fstat(source->descriptor, &status) != 0) {
        return fail(error, "cannot open: %s%s", strerror(errno),
                    errno == ENOENT ? "; check the name" : "");
    }
    if (S_ISDIR(status.st_mode)) {
        return fail(error, "this is a folder; name a capture in it");
    }
    if (isatty(source->descriptor)) {
        return fail(error, "this is a terminal; pipe samples in, or name a file");
    }
    if (S_ISREG(status.st_mode) && lseek(source->descriptor, 0, SEEK_CUR) == 0) {
        source->size = (uint64_t)status.st_size;
    }
    return true;
}

void byte_source_close(struct byte_source *source)
{
    if (source->decoder != NULL) {
        sf_close(source->decoder);
    }
    if (source->descriptor >= 0) {
        close(source->descriptor);
    }
}

bool byte_source_decode(struct byte_source *source, struct capture_facts *facts,
                        struct error *error)
{
    if (source->size == BYTES_UNKNOWN) {
        return fail(error, "compressed audio cannot be read from a pipe; name the file, or pipe it "
                           "through 'ffmpeg -i - -f wav -'");
    }
    /* libsndfile closes the descriptor when it fails, whatever it is told. */
    byte_source_seek(source, 0);
    SF_INFO info = {0};
    source->decoder =
        sf_open_fd(fcntl(source->descriptor, F_DUPFD_CLOEXEC, 0), SFM_READ, &info, SF_TRUE);
    if (source->decoder == NULL) {
        return fail(error, "cannot decode this audio, so convert it to WAV: %s", sf_strerror(NULL));
    }
    if (info.channels > 2) {
        return fail(error, "it has %d channels, and the limit is 1 or 2", info.channels);
    }
    source->instant_bytes = (unsigned)info.channels * (unsigned)sizeof(float);
    source->size = info.frames < SF_COUNT_MAX / source->instant_bytes
                       ? (uint64_t)info.frames * source->instant_bytes
                       : BYTES_UNSTATED;
    const int kind = info.format & SF_FORMAT_TYPEMASK;
    const bool keeps_iq = kind == SF_FORMAT_FLAC || kind == SF_FORMAT_AIFF;
    *facts = CAPTURE_NO_FACTS;
    facts->encoding = encoding_of_format(SAMPLE_CF32);
    facts->content = keeps_iq ? CONTENT_UNKNOWN : CONTENT_AUDIO;
    facts->channels = (unsigned)info.channels;
    facts->rate_hz = info.samplerate;
    return true;
}

static size_t decode(struct byte_source *source, float *values, size_t size)
{
    const sf_count_t count =
        sf_read_float(source->decoder, values, (sf_count_t)(size / sizeof *values));
    if (count <= 0 && sf_error(source->decoder) != SF_ERR_NO_ERROR) {
        fail(&source->failure, "cannot decode the rest: %s", sf_strerror(source->decoder));
    }
    return count > 0 ? (size_t)count * sizeof *values : 0;
}

static bool is_readable(const struct byte_source *source, int timeout_ms)
{
    return source->size != BYTES_UNKNOWN ||
           poll(&(struct pollfd){.fd = source->descriptor, .events = POLLIN}, 1, timeout_ms) > 0;
}

static size_t fetch(struct byte_source *source, void *bytes, size_t size)
{
    if (source->decoder != NULL) {
        return decode(source, bytes, size);
    }
    while (source->failure.text[0] == '\0' && !signals_stop_requested()) {
        if (!is_readable(source, CANCEL_CHECK_MS)) {
            continue;
        }
        const ssize_t count = read(source->descriptor, bytes, size);
        if (count >= 0) {
            return (size_t)count;
        }
        if (errno != EINTR && errno != EAGAIN) {
            fail(&source->failure, "cannot read: %s", strerror(errno));
        }
    }
    return 0;
}

size_t byte_source_read_some(struct byte_source *source, void *bytes, size_t size)
{
    size_t count = size < source->ahead_count ? size : source->ahead_count;
    if (count > 0) {
        memcpy(bytes, source->ahead, count);
        source->ahead_count -= count;
        memmove(source->ahead, source->ahead + count, source->ahead_count);
    } else if (size > 0) {
        count = fetch(source, bytes, size);
    }
    source->position += count;
    return count;
}

size_t byte_source_read(struct byte_source *source, void *bytes, size_t size)
{
    size_t done = 0;
    for (size_t count = 1; count > 0 && done < size; done += count) {
        count = byte_source_read_some(source, (uint8_t *)bytes + done, size - done);
    }
    return done;
}

size_t byte_source_peek(struct byte_source *source, size_t size)
{
    for (size_t count = 1; count > 0 && source->ahead_count < size; source->ahead_count += count) {
        count = fetch(source, source->ahead + source->ahead_count, size - source->ahead_count);
    }
    return size < source->ahead_count ? size : source->ahead_count;
}

bool byte_source_seek(struct byte_source *source, uint64_t position)
{
    if (source->size != BYTES_UNKNOWN) {
        if (position > source->size ||
            (source->decoder != NULL
                 ? sf_seek(source->decoder, (sf_count_t)(position / source->instant_bytes),
                           SEEK_SET)
                 : lseek(source->descriptor, (off_t)position, SEEK_SET)) < 0) {
            return false;
        }
        source->position = position;
        source->ahead_count = 0;
    }
    while (source->position < position) {
        uint8_t discarded[16384];
        const uint64_t left = position - source->position;
        const size_t size = left < sizeof discarded ? (size_t)left : sizeof discarded;
        if (byte_source_read_some(source, discarded, size) == 0) {
            return false;
        }
    }
    return source->position == position;
}

bool byte_source_wait(const struct byte_source *source, double timeout_s)
{
    return source->ahead_count > 0 || is_readable(source, (int)(timeout_s * 1e3));
}

size_t byte_source_peek_available(struct byte_source *source)
{
    size_t count = 1;
    while (count > 0 && source->ahead_count < sizeof source->ahead &&
           is_readable(source, CANCEL_CHECK_MS)) {
        count = fetch(source, source->ahead + source->ahead_count,
                      sizeof source->ahead - source->ahead_count);
        source->ahead_count += count;
    }
    return source->ahead_count;
}
