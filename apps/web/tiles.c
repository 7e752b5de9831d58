#include "apps/web/tiles.h"

#include "util/directory.h"
#include "util/endpoint.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_ZOOM = 19, MAX_DIGITS = 7 };

static bool configure_url(struct tiles *tiles, const char *url, struct error *error)
{
    const bool is_template = strstr(url, "{z}") != NULL;
    const char *rest = is_template ? "" : "/{z}/{x}/{y}.png";
    const int kept = (int)strlen(url) - (!is_template && url[strlen(url) - 1] == '/');
    tiles->max_zoom = MAX_ZOOM;
    tiles->is_remote = true;
    return snprintf(tiles->url, sizeof tiles->url, "%.*s%s", kept, url, rest) < PATH_MAX ||
           fail(error, "the URL of --tiles is over the limit of %d characters", PATH_MAX - 1);
}

static bool has_zoom(struct tiles *tiles, int zoom)
{
    if (tiles->file.database != NULL) {
        return mbtiles_has_zoom(&tiles->file, zoom);
    }
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%d", tiles->folder, zoom) < PATH_MAX &&
           access(path, X_OK) == 0;
}

static bool configure_path(struct tiles *tiles, const char *path, struct error *error)
{
    char real[PATH_MAX];
    struct stat status;
    const bool exists = realpath(path, real) != NULL && stat(real, &status) == 0;
    if (!exists || !(S_ISDIR(status.st_mode) || S_ISREG(status.st_mode))) {
        return fail(error, "--tiles needs an MBTiles file, an http(s) URL or a folder; %s: %s",
                    path, exists ? "it is none of them" : strerror(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        snprintf(tiles->folder, sizeof tiles->folder, "%s", real);
    } else if (!mbtiles_open(&tiles->file, real, error)) {
        return false;
    }
    tiles->max_zoom = -1;
    for (int zoom = 0; zoom <= MAX_ZOOM; zoom++) {
        if (has_zoom(tiles, zoom)) {
            tiles->min_zoom = tiles->max_zoom < 0 ? zoom : tiles->min_zoom;
            tiles->max_zoom = zoom;
        }
    }
    /* Relative, so that the page also works under a proxy's prefix. */
    snprintf(tiles->url, sizeof tiles->url, ".%s{z}/{x}/{y}", TILES_ROUTE);
    return tiles->max_zoom >= 0 ||
           fail(error, "%s holds no tiles of zoom 0 to %d%s", path, MAX_ZOOM,
                tiles->file.database == NULL ? "; they are laid out as ZOOM/X/Y.png" : "");
}

bool tiles_configure(struct tiles *tiles, const char *setting, struct error *error)
{
    *tiles = (struct tiles){0};
    if (setting == NULL) {
        return true;
    }
    if (after_scheme(setting, "http://") != NULL || after_scheme(setting, "https://") != NULL) {
        return configure_url(tiles, setting, error);
    }
    return configure_path(tiles, expand_home(setting).text, error);
}

static bool parse_tile_name(const char *name, long numbers[3])
{
    for (int part = 0; part < 3; part++) {
        const size_t digits = strspn(name, "0123456789");
        if (digits == 0 || digits > MAX_DIGITS || name[digits] != (part < 2 ? '/' : '\0')) {
            return false;
        }
        numbers[part] = strtol(name, NULL, 10);
        name += digits + 1;
    }
    return true;
}

static bool open_inside(const char *folder, const char *path, struct tile *tile)
{
    char real[PATH_MAX];
    const size_t length = strlen(folder);
    if (realpath(path, real) == NULL || strncmp(real, folder, length) != 0 || real[length] != '/') {
        return false;
    }
    tile->descriptor = open(real, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (tile->descriptor < 0) {
        return false;
    }
    /* It was opened without blocking only in case it was a FIFO. */
    struct stat status;
    if (fstat(tile->descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
        fcntl(tile->descriptor, F_SETFL, 0) != 0) {
        close(tile->descriptor);
        return false;
    }
    tile->image.size = (size_t)status.st_size;
    return true;
}

bool tiles_open(struct tiles *tiles, const char *name, struct tile *tile)
{
    static const char *const kinds[][2] = {{"png", "image/png"},
                                           {"jpg", "image/jpeg"},
                                           {"jpeg", "image/jpeg"},
                                           {"webp", "image/webp"}};
    long numbers[3];
    *tile = (struct tile){.descriptor = -1};
    if (!parse_tile_name(name, numbers)) {
        return false;
    }
    if (tiles->folder[0] == '\0') {
        return tiles->file.database != NULL &&
               mbtiles_read(&tiles->file, numbers[0], numbers[1], numbers[2], &tile->image);
    }
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        char path[PATH_MAX];
        if (snprintf(path, sizeof path, "%s/%s.%s", tiles->folder, name, kinds[i][0]) < PATH_MAX &&
            open_inside(tiles->folder, path, tile)) {
            tile->image.media_type = kinds[i][1];
            return true;
        }
    }
    return false;
}
