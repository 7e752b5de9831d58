/* A raster map in one SQLite file: the MBTiles specification, version 1.3. For one thread at a
 * time.
 */
#pragma once

#include "util/error.h"

#include <stddef.h>

struct mbtiles {
    struct sqlite3 *database; /* NULL unless it is open */
    struct sqlite3_stmt *row; /* of the latest query */
};

struct image {
    const void *bytes; /* last until the next call */
    size_t size;
    const char *media_type;
};

/* Start from zeros, and close it in any case. It fails for vector tiles too. */
bool mbtiles_open(struct mbtiles *map, const char *path, struct error *error);
void mbtiles_close(struct mbtiles *map);

bool mbtiles_has_zoom(struct mbtiles *map, int zoom);

/* `y` counts from the north, as in a tile's URL. */
bool mbtiles_read(struct mbtiles *map, long zoom, long x, long y, struct image *image);
