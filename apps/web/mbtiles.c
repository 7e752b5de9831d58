/* A raster map in one SQLite file: the MBTiles specification, version 1.3. For one thread at a
 * time.
 */
#include "apps/web/tiles.h"

#include "util/buffer.h"

#include <sqlite3.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MAX_TILE_BYTES = 4 << 20, /* a 512 by 512 image has 1 MiB before it is compressed */
    MAX_ZOOM = 30,
    /* Of SQLite's, for one query. With an index it needs under a hundred, and without one this
     * reads half a million rows. It keeps a bad file from holding up the other routes. */
    MAX_STEPS = 2000000,
};

static bool has_at(const struct image *image, size_t offset, const char *signature)
{
    const size_t length = strlen(signature);
    return image->size >= offset + length &&
           memcmp((const char *)image->bytes + offset, signature, length) == 0;
}

/* The type comes from the bytes, since a file can mix them whatever its metadata says. It is NULL
 * for anything but an image. */
static struct image image_in(sqlite3_stmt *row)
{
    struct image image = {.bytes = sqlite3_column_blob(row, 0)};
    image.size = image.bytes != NULL ? (size_t)sqlite3_column_bytes(row, 0) : 0;
    image.media_type = has_at(&image, 0, "\x89PNG")        ? "image/png"
                       : has_at(&image, 0, "\xFF\xD8\xFF") ? "image/jpeg"
                       : has_at(&image, 8, "WEBP")         ? "image/webp"
                       : has_at(&image, 4, "ftypavif")     ? "image/avif"
                                                           : NULL;
    return image;
}

static int give_up(void *context)
{
    (void)context;
    return 1;
}

/* A statement is made anew for each query, because SQLite counts its steps over all its runs. */
static int query(struct mbtiles *map, const char *sql, const long *values, int count)
{
    sqlite3_finalize(map->row);
    int result = sqlite3_prepare_v2(map->database, sql, -1, &map->row, NULL);
    for (int i = 0; i < count && result == SQLITE_OK; i++) {
        result = sqlite3_bind_int64(map->row, i + 1, values[i]);
    }
    return result == SQLITE_OK ? sqlite3_step(map->row) : result;
}

static bool check(struct mbtiles *map, const char *path, struct error *error)
{
    const int result = query(map,
                             "SELECT tile_data, zoom_level, tile_column, tile_row FROM tiles "
                             "WHERE length(tile_data) > 0 LIMIT 1",
                             NULL, 0);
    if (result == SQLITE_DONE) {
        return fail(error, "--tiles: %s holds no tiles", path);
    }
    if (sqlite3_extended_errcode(map->database) == SQLITE_READONLY_ROLLBACK) {
        return fail(error,
                    "--tiles: %s was left half written; open it once with sqlite3 where it "
                    "can be written, or copy it again",
                    path);
    }
    if (result != SQLITE_ROW) {
        return fail(error, "--tiles: cannot read %s as an MBTiles file: %s", path,
                    sqlite3_errmsg(map->database));
    }
    return image_in(map->row).media_type != NULL ||
           fail(error,
                "--tiles: %s holds vector tiles or other data; the page needs a raster map, of "
                "PNG, JPEG or WebP images",
                path);
}

static bool open_uri(struct mbtiles *map, const char *path, const char *parameters,
                     struct error *error)
{
    struct buffer uri = {0};
    buffer_puts(&uri, "file:");
    for (const char *at = path; *at != '\0'; at++) {
        if (strchr("%?#", *at) != NULL) {
            buffer_printf(&uri, "%%%02X", (unsigned)*at);
        } else {
            buffer_putc(&uri, *at);
        }
    }
    buffer_puts(&uri, parameters);
    sqlite3_close(map->database);
    map->database = NULL;
    const int result = uri.failed ? SQLITE_NOMEM
                                  : sqlite3_open_v2(uri.data, &map->database,
                                                    SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, NULL);
    buffer_free(&uri);
    return result == SQLITE_OK || fail(error, "--tiles: cannot open %s: %s", path,
                                       strerror(sqlite3_system_errno(map->database)));
}

static bool open_database(struct mbtiles *map, const char *path, struct error *error)
{
    if (!open_uri(map, path, "", error)) {
        return false;
    }
    /* To read a file in WAL mode, SQLite makes a log and its index beside it, which a read-only
     * card or a sandbox forbids. */
    const int result = sqlite3_exec(map->database, "PRAGMA schema_version", NULL, NULL, NULL);
    const bool needs_side_files =
        (result == SQLITE_CANTOPEN || result == SQLITE_READONLY) &&
        sqlite3_extended_errcode(map->database) != SQLITE_READONLY_ROLLBACK;
    if (!needs_side_files) {
        return true;
    }
    /* "immutable" would pass over the tiles in a log that was copied with the file. With no locks
     * to take, exclusive mode reads that log, and keeps its index in memory. */
    struct stat log;
    if (stat(sqlite3_filename_wal(sqlite3_db_filename(map->database, "main")), &log) != 0 ||
        log.st_size == 0) {
        return open_uri(map, path, "?immutable=1", error);
    }
    if (!open_uri(map, path, "?vfs=unix-none", error)) {
        return false;
    }
    sqlite3_db_config(map->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_exec(map->database, "PRAGMA locking_mode = EXCLUSIVE", NULL, NULL, NULL);
    return true;
}

bool mbtiles_open(struct mbtiles *map, const char *path, struct error *error)
{
    if (!open_database(map, path, error)) {
        return false;
    }
    /* `tiles` may be a view, and so a program by whoever made the file. */
    sqlite3_db_config(map->database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_limit(map->database, SQLITE_LIMIT_LENGTH, MAX_TILE_BYTES);
    sqlite3_progress_handler(map->database, MAX_STEPS, give_up, NULL);
    return check(map, path, error);
}

void mbtiles_close(struct mbtiles *map)
{
    sqlite3_finalize(map->row);
    sqlite3_close(map->database);
}

bool mbtiles_has_zoom(struct mbtiles *map, int zoom)
{
    return query(map, "SELECT 1 FROM tiles WHERE zoom_level = ? LIMIT 1", &(long){zoom}, 1) ==
           SQLITE_ROW;
}

bool mbtiles_read(struct mbtiles *map, long zoom, long x, long y, struct image *image)
{
    if (zoom > MAX_ZOOM) {
        return false;
    }
    /* The file counts its rows from the south. */
    const long place[] = {zoom, x, (1L << zoom) - 1 - y};
    if (query(map,
              "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND "
              "tile_row = ?",
              place, sizeof place / sizeof *place) != SQLITE_ROW) {
        return false;
    }
    *image = image_in(map->row);
    return image->media_type != NULL;
}
