#include "apps/sources/capture/container.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int descriptor = memfd_create("capture", MFD_CLOEXEC);
    if (write(descriptor, data, size) < 0 || lseek(descriptor, 0, SEEK_SET) != 0) {
        abort();
    }
    struct error error;
    struct byte_source source = {.descriptor = descriptor, .size = size};
    struct capture_header header = CAPTURE_HEADER(NAN);
    if (sigmf_archive_read(&source, &header, &error) &&
        (header.data_end > size || header.data_end < source.position)) {
        abort();
    }
    free(header.segments);
    close(descriptor);
    return 0;
}
