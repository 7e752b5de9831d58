#include "apps/sources/capture/capture_reader.h"

#include <stdio.h>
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
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    struct capture_options options = {.facts = CAPTURE_NO_FACTS};
    options.facts.rate_hz = 48e3;
    if (size % 2 != 0) {
        options.facts.encoding = encoding_of_format(SAMPLE_CU8);
        options.facts.content = CONTENT_IQ;
    }
    struct capture_reader *reader = capture_reader_open(path, &options, &error);
    struct capture_block block;
    if (reader != NULL && capture_reader_read(reader, 1000, &block, &error) && block.count > 1000) {
        abort();
    }
    capture_reader_close(reader);
    close(descriptor);
    return 0;
}
