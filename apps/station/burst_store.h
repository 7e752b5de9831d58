/* The names and the disk limit of a folder of saved bursts. Files of other names are left alone. */
#pragma once

#include "apps/common/error.h"
#include "decoder/message.h"

#include <limits.h>
#include <stdint.h>

struct burst_store {
    char directory[PATH_MAX - 128];
    uint64_t limit_bytes;
    uint64_t used_bytes; /* at most */
};

/* Makes the folder if it is missing. */
bool burst_store_open(struct burst_store *store, const char *directory, uint64_t limit_bytes,
                      struct error *error);

/* Deletes the oldest bursts until one with `data_bytes` of samples fits. A distress goes last, and
 * only for another. False if there is no room. */
bool burst_store_make_room(struct burst_store *store, uint64_t data_bytes, enum category category);

/* The path of the metadata of a new burst. */
void burst_store_name(const struct burst_store *store, double utc_s, const char *hex_id,
                      enum category category, char path[PATH_MAX]);
