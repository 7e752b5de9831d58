/* Files, pipes and standard output as a destination. */
#pragma once

#include "apps/formats/layout.h"
#include "apps/sinks/sink.h"

/* `path` is NULL for standard output. When `live`, a named pipe need not have a reader yet.
 * `layout` must outlive the destination. */
bool file_destination(struct destination *destination, const char *path,
                      const struct layout *layout, bool live, struct error *error);
