/* The .TXT that a PortaPack writes beside each .C8 or .C16. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "util/error.h"

#include <limits.h>

enum { PORTAPACK_MAX_BYTES = 4096 };

/* Changes `text`. Leaves alone what it does not tell. */
bool portapack_parse(char *text, struct capture_facts *facts, struct error *error);

/* False unless `path` is such a capture and has its .TXT. */
bool portapack_find_notes(const char *path, char notes[PATH_MAX]);

/* Does nothing where there is none. */
bool portapack_read(const char *path, struct capture_facts *facts, struct error *error);

/* True if `notes` names the .TXT of `capture`. */
bool portapack_is_pair(const char *capture, const char *notes);
