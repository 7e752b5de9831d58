/* The file of a report, which never takes the place of an earlier one. */
#pragma once

#include "util/buffer.h"
#include "util/error.h"

/* Tries the file, and leaves nothing behind. `path` has an extension. */
bool report_file_can_save(const char *path, struct error *error);

/* If epirb.html holds something, it writes epirb-2.html, and so on, and says so. */
bool report_file_save(const char *path, const struct buffer *html, struct error *error);
