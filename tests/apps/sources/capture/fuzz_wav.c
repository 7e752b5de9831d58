#include "apps/sources/capture/container.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void parse(int descriptor, uint64_t size)
{
    lseek(descriptor, 0, SEEK_SET);
    struct byte_source source = {.descriptor = descriptor, .size = size};
    struct capture_header header = CAPTURE_HEADER(NAN);
    struct error error;
    if (!wav_read_header(&source, &header, &error)) {
        return;
    }
    if (!encoding_is_supported(header.facts.encoding) || header.facts.channels > 2 ||
        header.data_end < source.position) {
        abort();
    }
    if (byte_source_seek(&source, header.data_end)) {
        wav_reconsider_end(&source);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char riff[] = "RIFF\0\1\0\0WAVE";
    const int descriptor = memfd_create("wav", MFD_CLOEXEC);
    if (write(descriptor, riff, sizeof riff - 1) < 0 || write(descriptor, data, size) < 0) {
        abort();
    }
    parse(descriptor, sizeof riff - 1 + size);
    parse(descriptor, BYTES_UNKNOWN); /* as a pipe */
    close(descriptor);
    return 0;
}
