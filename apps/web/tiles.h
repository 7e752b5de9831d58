/* The map's background: none, a tile server that the browser asks, a folder of Z/X/Y images, or an
 * MBTiles file. */
#pragma once

#include "util/error.h"

#include <limits.h>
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

#define TILES_ROUTE "/tiles/"

struct tiles {
    char url[PATH_MAX];    /* a Leaflet template; "" for no tiles */
    char folder[PATH_MAX]; /* with no links in it; "" unless the tiles are in one */
    struct mbtiles file;
    bool is_remote;
    int min_zoom; /* the levels that there are */
    int max_zoom;
};

struct tile {
    int descriptor; /* for the caller to close; -1 when the image has its bytes */
    struct image image;
};

/* `setting` may be NULL. Close the file in any case. */
bool tiles_configure(struct tiles *tiles, const char *setting, struct error *error);

/* `name` is Z/X/Y. False for any other name, and for a link that leads out of the folder. */
bool tiles_open(struct tiles *tiles, const char *name, struct tile *tile);
