#include "apps/locator/bearing_text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct buffer bearings = {0};
    struct error error;
    struct taken_bearing taken;
    const struct fix own = {.state = FIX_FRESH, .course_deg = 90};
    buffer_append(&text, (const char *)data, size);
    bearing_table_parse(buffer_text(&text), "file", &bearings, &(bool){true}, &error);
    bearing_datagram_parse(buffer_text(&text), text.length, &own, &taken, &error);
    buffer_free(&bearings);
    buffer_free(&text);
    return 0;
}
