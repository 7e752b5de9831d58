/* The files of the page, which the build puts into the program. */
#pragma once

#include <stddef.h>

struct asset {
    const char *path; /* NULL ends the table */
    const unsigned char *bytes;
    size_t size;
};

extern const struct asset assets[];
