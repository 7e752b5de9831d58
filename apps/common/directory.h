/* Folders that the program makes for itself. */
#pragma once

#include <sys/types.h>

/* Makes each missing folder that a slash follows. A failure shows when the path is used. `path` is
 * changed meanwhile. */
void make_parent_directories(char *path, mode_t mode);
