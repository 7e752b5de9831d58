#include "apps/sources/orbit_file.h"

#include "util/file.h"
#include "util/line_reader.h"

#include <errno.h>

static bool read_text(const char *path, struct buffer *text, struct error *error)
{
    const int cause = text_read(path, ORBITS_MAX_BYTES, text);
    buffer_blank_nuls(text);
    if (cause == EFBIG) {
        return fail(error, "it is over %d MB", ORBITS_MAX_BYTES >> 20);
    }
    return cause == 0 || fail(error, "%s", line_failure(cause));
}

bool orbit_file_read(const char *path, struct orbits *orbits, struct error *error)
{
    struct buffer text = {0};
    struct error cause;
    size_t damaged_count = 0;
    const bool is_read = read_text(path, &text, &cause) &&
                         orbits_add_text(orbits, buffer_text(&text), &damaged_count, &cause);
    buffer_free(&text);
    if (is_read && damaged_count > 0) {
        notice("--orbits: %s: %zu damaged orbits were passed over", path, damaged_count);
    }
    return is_read || fail(error, "--orbits: %s: %s", path, cause.text);
}
