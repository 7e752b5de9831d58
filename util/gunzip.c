#include "util/gunzip.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { WITH_GZIP_HEADER = 16 }; /* zlib takes it as a part of the window's size */

struct gunzip {
    int descriptor;
    z_stream stream;
    int result;      /* of the latest inflation */
    bool was_filled; /* its output was, so zlib may hold more */
    unsigned char packed[GUNZIP_CHUNK_BYTES];
};

bool gunzip_recognises(const unsigned char bytes[GUNZIP_MAGIC_BYTES])
{
    return bytes[0] == 0x1F && bytes[1] == 0x8B;
}

struct gunzip *gunzip_create(int descriptor, const unsigned char *start, size_t size)
{
    struct gunzip *gunzip = calloc(1, sizeof *gunzip);
    if (gunzip == NULL || inflateInit2(&gunzip->stream, MAX_WBITS + WITH_GZIP_HEADER) != Z_OK) {
        free(gunzip);
        return NULL;
    }
    gunzip->descriptor = descriptor;
    gunzip->stream.next_in = memcpy(gunzip->packed, start, size);
    gunzip->stream.avail_in = (uInt)size;
    return gunzip;
}

void gunzip_destroy(struct gunzip *gunzip)
{
    if (gunzip != NULL) {
        inflateEnd(&gunzip->stream);
        free(gunzip);
    }
}

static bool is_damaged(const struct gunzip *gunzip)
{
    return gunzip->result != Z_OK && gunzip->result != Z_STREAM_END &&
           gunzip->result != Z_BUF_ERROR;
}

bool gunzip_has_more(const struct gunzip *gunzip)
{
    return gunzip->stream.avail_in > 0 || (gunzip->was_filled && gunzip->result == Z_OK) ||
           is_damaged(gunzip);
}

ssize_t gunzip_read(struct gunzip *gunzip, unsigned char *bytes, size_t size)
{
    z_stream *stream = &gunzip->stream;
    stream->next_out = bytes;
    stream->avail_out = (uInt)size;
    while (stream->avail_out == size && !is_damaged(gunzip)) {
        if (!gunzip_has_more(gunzip)) {
            const ssize_t got = read(gunzip->descriptor, gunzip->packed, sizeof gunzip->packed);
            if (got < 0 || (got == 0 && gunzip->result == Z_STREAM_END)) {
                return got;
            }
            if (got == 0) {
                break;
            }
            stream->next_in = gunzip->packed;
            stream->avail_in = (uInt)got;
        }
        if (gunzip->result == Z_STREAM_END) {
            inflateReset(stream);
        }
        gunzip->result = inflate(stream, Z_NO_FLUSH);
        gunzip->was_filled = stream->avail_out == 0;
    }
    errno = EBADMSG;
    return stream->avail_out < size ? (ssize_t)(size - stream->avail_out) : -1;
}
