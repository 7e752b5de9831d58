#include "apps/station/sample_history.h"

#include "dsp/arithmetic.h"

#include <stdlib.h>
#include <string.h>

struct sample_history sample_history_begin(const struct stream *stream, double length_s,
                                           size_t most_bytes)
{
    const size_t size = stream_sample_bytes(stream);
    const size_t capacity = smaller_size((size_t)(length_s * stream->rate_hz), most_bytes / size);
    unsigned char *bytes = capacity > 0 ? malloc(capacity * size) : NULL;
    return (struct sample_history){size, bytes != NULL ? capacity : 0, .bytes = bytes};
}

void sample_history_free(struct sample_history *history)
{
    free(history->bytes);
    *history = (struct sample_history){0};
}

/* How many of `count` samples from `position` lie before the ring turns over. */
static size_t run_length(const struct sample_history *history, uint64_t position, size_t count)
{
    return smaller_size(count, history->capacity - (size_t)(position % history->capacity));
}

static unsigned char *place_of(const struct sample_history *history, uint64_t position)
{
    return history->bytes + (size_t)(position % history->capacity) * history->sample_bytes;
}

void sample_history_take(struct sample_history *history, const void *samples, size_t count)
{
    const size_t size = history->sample_bytes;
    for (size_t done = 0; done < count && history->bytes != NULL;) {
        const size_t run = run_length(history, history->end + done, count - done);
        memcpy(place_of(history, history->end + done), (const char *)samples + done * size,
               run * size);
        done += run;
    }
    history->end += count;
}

void sample_history_skip(struct sample_history *history, uint64_t count)
{
    history->end += count;
    history->unbroken_from = history->end;
}

struct sample_cutting sample_history_cut(const struct sample_history *history, uint64_t first,
                                         uint64_t end)
{
    const bool has_turned = history->end - history->unbroken_from > history->capacity;
    const uint64_t oldest = has_turned ? history->end - history->capacity : history->unbroken_from;
    struct sample_cutting cutting = {.first = first > oldest ? first : oldest};
    const uint64_t last = end < history->end ? end : history->end;
    if (history->bytes == NULL || last <= cutting.first) {
        return cutting;
    }
    const size_t size = history->sample_bytes;
    const size_t count = (size_t)(last - cutting.first);
    cutting.bytes = malloc(count * size);
    while (cutting.bytes != NULL && cutting.count < count) {
        const uint64_t position = cutting.first + cutting.count;
        const size_t run = run_length(history, position, count - cutting.count);
        memcpy((char *)cutting.bytes + cutting.count * size, place_of(history, position),
               run * size);
        cutting.count += run;
    }
    return cutting;
}
