/* The map's background: none, a tile server that the browser asks, a folder of Z/X/Y images, or an
 * MBTiles file. */
#pragma once

#include "apps/web/mbtiles.h"

#include <limits.h>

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
