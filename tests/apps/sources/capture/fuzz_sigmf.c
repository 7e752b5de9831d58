#include "apps/sources/capture/container.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void parse(const char *before, const uint8_t *data, size_t size, const char *after)
{
    char *text = NULL;
    if (asprintf(&text, "%s%.*s%s", before, (int)size, (const char *)data, after) < 0) {
        abort();
    }
    struct capture_header meta = CAPTURE_HEADER(NAN);
    struct error error;
    if (sigmf_read(line_reader_create_in_memory(text, strlen(text), strlen(text)), &meta, &error)) {
        for (size_t i = 1; i < meta.segment_count; i++) {
            if (meta.segments[i].first_sample < meta.segments[i - 1].first_sample) {
                abort();
            }
        }
    }
    free(meta.segments);
    free(text);
}

/* Mutation seldom finds the outer objects by itself. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    parse("", data, size, "");
    parse("{\"global\":{", data, size, "},\"captures\":[{},{}]}");
    parse("{\"global\":{\"core:sample_rate\":1,\"core:offset\":5},\"captures\":[{", data, size,
          "}]}");
    return 0;
}
