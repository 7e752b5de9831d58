/* The names and the disk limit of a folder of saved bursts. Files of other names are left alone. */
#pragma once

#include "util/error.h"

#include <limits.h>
#include <stdint.h>

struct burst_folder {
    char directory[PATH_MAX - 128];
    uint64_t limit_bytes;
    uint64_t used_bytes; /* at most */
};

/* Makes the folder if it is missing. */
bool burst_folder_open(struct burst_folder *folder, const char *directory, uint64_t limit_bytes,
                       struct error *error);

#define BURST_UNDECODED "undecoded"

struct burst_label {
    const char *name; /* the hex ID, or the generation of a burst that has none */
    const char *kind; /* the name of the category, or BURST_UNDECODED */
};

/* Deletes the oldest bursts until one with `data_bytes` of samples fits. Those that were not
 * decoded go first and a distress goes last, and none goes for a lesser kind. False if there is no
 * room. */
bool burst_folder_make_room(struct burst_folder *folder, uint64_t data_bytes, const char *kind);

/* The path of the metadata of a new burst. */
void burst_folder_name(const struct burst_folder *folder, double utc_s,
                       const struct burst_label *label, char path[PATH_MAX]);
