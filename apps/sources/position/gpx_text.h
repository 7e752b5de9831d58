/* The text of a GPX file, however it was saved. */
#pragma once

#include "util/buffer.h"
#include "util/error.h"

#include <stdio.h>

enum { GPX_MAX_MEGABYTES = 64 };

/* Appends it as valid UTF-8 with LF line ends. The encoding that a file declares is often not the
 * one that it has, and only its names depend on it, so the bytes decide. NULs at the end are left
 * off, and others stay. */
bool gpx_text_read(FILE *file, struct buffer *text, struct error *error);
