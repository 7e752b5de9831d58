#include "apps/store/state_file.h"

#include "util/directory.h"
#include "util/file.h"
#include "util/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    MAX_DAMAGED_FILES = 5, /* after that the last is replaced */
    BUSY_TIMEOUT_MS = 200, /* for someone who is looking at the file with sqlite3 */
};

/* With a write-ahead log, a commit is one short append, and a power cut cannot tear it. */
static const char settings[] =
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
    "PRAGMA wal_autocheckpoint = 256; PRAGMA journal_size_limit = 1048576;"
    "PRAGMA cache_size = 100;";

/* Each takes a file to the next version, and a new file goes through them all. Times are in
 * seconds, and NULL when unknown. `clock` is the tracker's own time. */
static const char *const migrations[] = {
    "BEGIN;"
    "CREATE TABLE frames (id INTEGER PRIMARY KEY, distress INTEGER, record TEXT, boot_id TEXT,"
    " boot_clock REAL, clock REAL, beacon INTEGER, first_utc REAL, first_clock REAL,"
    " count INTEGER);"
    "CREATE TABLE outbox (id INTEGER PRIMARY KEY, destination TEXT, label TEXT,"
    " data BLOB, standing INTEGER, hex_id TEXT, utc REAL);"
    "CREATE TABLE sit_numbers (destination TEXT PRIMARY KEY, first INTEGER, next INTEGER);"
    "PRAGMA user_version = 1; COMMIT;",

    /* `told` has the latest edition of each distress that each destination was handed. Its `ticket`
     * is that of the parcel, and 0 once that is delivered. */
    "BEGIN;"
    "ALTER TABLE outbox ADD COLUMN beacon INTEGER;"
    "ALTER TABLE outbox ADD COLUMN count INTEGER;"
    "ALTER TABLE outbox ADD COLUMN checksum INTEGER;"
    "CREATE TABLE told (destination TEXT, hex_id TEXT, beacon INTEGER, count INTEGER,"
    " ticket INTEGER, PRIMARY KEY (destination, hex_id));"
    "CREATE INDEX told_by_ticket ON told (ticket);"
    "PRAGMA user_version = 2; COMMIT;",

    /* `confirmed` is NULL in older rows. A miss has the station's place. An acknowledgement has the
     * beacon's count of transmissions then. */
    "BEGIN;"
    "ALTER TABLE frames ADD COLUMN confirmed INTEGER;"
    "CREATE TABLE misses (beacon INTEGER, clock REAL, latitude REAL, longitude REAL);"
    "CREATE INDEX misses_by_beacon ON misses (beacon);"
    "CREATE TABLE acknowledged (beacon INTEGER PRIMARY KEY, hex_id TEXT, count INTEGER);"
    "CREATE TABLE route (id INTEGER PRIMARY KEY, clock REAL, latitude REAL, longitude REAL,"
    " starts INTEGER);"
    "PRAGMA user_version = 3; COMMIT;",

    "BEGIN;"
    "CREATE TABLE checks (id INTEGER PRIMARY KEY, hex_id TEXT UNIQUE, record TEXT);"
    "PRAGMA user_version = 4; COMMIT;",

    /* A silence has the beacon's count of transmissions when it was told. */
    "BEGIN;"
    "ALTER TABLE outbox ADD COLUMN alert_id TEXT;"
    "ALTER TABLE outbox ADD COLUMN event INTEGER;"
    "CREATE TABLE silences (beacon INTEGER PRIMARY KEY, count INTEGER);"
    "CREATE INDEX frames_by_beacon ON frames (beacon);"
    "CREATE INDEX frames_by_distress ON frames (distress);"
    "PRAGMA user_version = 5; COMMIT;",

    /* Locations and bearings lie among the frames: see enum saved_kind. */
    "BEGIN;"
    "ALTER TABLE frames ADD COLUMN kind INTEGER DEFAULT 0;"
    "PRAGMA user_version = 6; COMMIT;",
};
enum { FORMAT_VERSION = sizeof migrations / sizeof *migrations };

/* Fails on a file that lacks a table or a column. */
static const char schema_check[] =
    "SELECT distress, record, boot_id, boot_clock, clock, beacon, first_utc, first_clock, count,"
    " confirmed, kind FROM frames LIMIT 0;"
    "SELECT beacon, clock, latitude, longitude FROM misses LIMIT 0;"
    "SELECT beacon, hex_id, count FROM acknowledged LIMIT 0;"
    "SELECT clock, latitude, longitude, starts FROM route LIMIT 0;"
    "SELECT hex_id, record FROM checks LIMIT 0;"
    "SELECT destination, label, data, standing, hex_id, utc, beacon, count, checksum,"
    " alert_id, event FROM outbox LIMIT 0;"
    "SELECT beacon, count FROM silences LIMIT 0;"
    "SELECT destination, hex_id, beacon, count, ticket FROM told LIMIT 0;"
    "SELECT destination, first, next FROM sit_numbers LIMIT 0;";

bool state_file_result_is_damage(int result)
{
    return result == SQLITE_CORRUPT || result == SQLITE_NOTADB;
}

static void close_database(struct state_file *file)
{
    sqlite3_close(file->sql.database);
    file->sql.database = NULL;
}

void state_file_close(struct state_file *file)
{
    close_database(file);
    if (file->lock >= 0) {
        close(file->lock);
    }
    file->lock = -1;
}

void state_file_set_aside(struct state_file *file, const char *cause)
{
    static const char *const endings[] = {"", "-wal", "-shm"};
    char from[PATH_MAX + 32];
    char to[PATH_MAX + 32];
    int number = 0;
    do {
        snprintf(to, sizeof to, "%s.damaged-%d", file->path, ++number);
    } while (number < MAX_DAMAGED_FILES && access(to, F_OK) == 0);
    notice("%s is damaged (%s); it is kept as %s, and a new one is begun", file->path, cause,
           path_base_name(to));
    if (file->sql.database != NULL) {
        sqlite3_db_config(file->sql.database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    }
    close_database(file);
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        snprintf(from, sizeof from, "%s%s", file->path, endings[i]);
        snprintf(to, sizeof to, "%s.damaged-%d%s", file->path, number, endings[i]);
        rename(from, to);
    }
}

/* The parameters are SQLite's. */
static int keep_first_value(void *context, int count, char **values, char **names)
{
    (void)count, (void)names;
    fail(context, "%s", values[0] != NULL ? values[0] : "");
    return 0;
}

enum { LATER_VERSION = -1 };

/* Returns SQLite's result or LATER_VERSION, and on failure the cause. */
static int open_database(struct state_file *file, struct error *cause)
{
    struct error version = {""};
    struct error check = {""};
    int result = sqlite3_open(file->path, &file->sql.database);
    sqlite3 *database = file->sql.database;
    if (result == SQLITE_OK) {
        sqlite3_busy_timeout(database, BUSY_TIMEOUT_MS);
        result = sqlite3_exec(database, "PRAGMA user_version", keep_first_value, &version, NULL);
    }
    const long number = strtol(version.text, NULL, 10);
    if (number > FORMAT_VERSION) {
        return LATER_VERSION;
    }
    result = result != SQLITE_OK
                 ? result
                 : sqlite3_exec(database, "PRAGMA quick_check(1)", keep_first_value, &check, NULL);
    if (result == SQLITE_OK && strcmp(check.text, "ok") != 0) {
        fail(cause, "it fails SQLite's check");
        return SQLITE_CORRUPT;
    }
    result = result != SQLITE_OK ? result : sqlite3_exec(database, settings, NULL, NULL, NULL);
    for (long step = number; step >= 0 && step < FORMAT_VERSION && result == SQLITE_OK; step++) {
        result = sqlite3_exec(database, migrations[step], NULL, NULL, NULL);
    }
    result = result != SQLITE_OK ? result : sqlite3_exec(database, schema_check, NULL, NULL, NULL);
    fail(cause, "%s", sqlite3_errmsg(database));
    return result == SQLITE_ERROR ? SQLITE_CORRUPT : result;
}

static bool choose_file(struct state_file *file, const char *folder, unsigned index)
{
    char suffix[16] = "";
    if (index > 0) {
        snprintf(suffix, sizeof suffix, "-%u", index + 1);
    }
    file->index = index;
    return snprintf(file->path, sizeof file->path, "%s/state%s.db", folder, suffix) < PATH_MAX;
}

/* The lock is a file of its own, since closing any descriptor of the database would undo SQLite's
 * locks. The station that uses the database holds an fcntl lock on it. Whoever is opening or
 * visiting the database holds an flock, which is independent of that. */
static void open_lock(struct state_file *file, int flags)
{
    char path[PATH_MAX + 8];
    snprintf(path, sizeof path, "%s.lock", file->path);
    file->lock = open(path, O_RDWR | O_CLOEXEC | flags, 0666);
}

/* The lock holds the mark of its last owner. False with EWOULDBLOCK if it is not to be had. */
static bool take_lock(struct state_file *file, const char *mark, bool must_be_own)
{
    char found[32] = "";
    open_lock(file, must_be_own ? 0 : O_CREAT);
    if (file->lock < 0) {
        return false;
    }
    const bool is_own = read(file->lock, found, sizeof found - 1) >= 0 && strcmp(found, mark) == 0;
    /* Unlike flock, this is not shared with a command that is starting when rx406 is killed. */
    const struct flock whole_file = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if ((must_be_own && !is_own) || fcntl(file->lock, F_SETLK, &whole_file) != 0) {
        state_file_close(file);
        errno = EWOULDBLOCK;
        return false;
    }
    if (!is_own && lseek(file->lock, 0, SEEK_SET) == 0) {
        write_fully(file->lock, mark, strlen(mark));
    }
    return true;
}

static int open_locked(struct state_file *file, struct error *error)
{
    struct error cause;
    flock(file->lock, LOCK_EX);
    int result = open_database(file, &cause);
    if (state_file_result_is_damage(result)) {
        state_file_set_aside(file, cause.text);
        result = open_database(file, &cause);
    }
    flock(file->lock, LOCK_UN);
    if (result == LATER_VERSION) {
        notice("%s is from a later version of rx406, and is left as it is", file->path);
    } else if (result != SQLITE_OK) {
        fail(error, "cannot open %s: %s", file->path, cause.text);
    }
    if (result != SQLITE_OK) {
        state_file_close(file);
    }
    return result;
}

bool state_file_open(struct state_file *file, const char *folder, const char *owner,
                     struct error *error)
{
    char mark[32];
    snprintf(mark, sizeof mark, "%016" PRIx64 "\n", hash_text(owner));
    state_file_close(file);
    for (unsigned turn = 0; turn < 2 * STATE_MAX_FILES; turn++) {
        const bool must_be_own = turn < STATE_MAX_FILES;
        if (!choose_file(file, folder, turn % STATE_MAX_FILES)) {
            return fail(error, "the folder's path is too long");
        }
        if (turn == 0) {
            make_parent_directories(file->path, 0750);
        }
        if (take_lock(file, mark, must_be_own)) {
            const int result = open_locked(file, error);
            if (result != LATER_VERSION) {
                return result == SQLITE_OK;
            }
        } else if (!must_be_own && errno != EWOULDBLOCK) {
            return fail(error, "cannot write in %s: %s", folder, strerror(errno));
        }
    }
    return fail(error, "%d stations already use %s", STATE_MAX_FILES, folder);
}

static bool is_in_use(const struct state_file *file)
{
    struct flock holder = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return file->lock >= 0 &&
           (fcntl(file->lock, F_GETLK, &holder) != 0 || holder.l_type != F_UNLCK);
}

enum state_file_use state_file_use(const char *folder, unsigned index)
{
    struct state_file file = {.lock = -1};
    if (!choose_file(&file, folder, index) || access(file.path, F_OK) != 0) {
        return STATE_FILE_ABSENT;
    }
    open_lock(&file, 0);
    const bool in_use = is_in_use(&file);
    state_file_close(&file);
    return in_use ? STATE_FILE_IN_USE : STATE_FILE_UNATTENDED;
}

bool state_file_visit(struct state_file *file, const char *folder, unsigned index)
{
    struct error ignored;
    if (choose_file(file, folder, index)) {
        open_lock(file, O_CREAT);
    }
    const bool opened = file->lock >= 0 && flock(file->lock, LOCK_EX | LOCK_NB) == 0 &&
                        !is_in_use(file) && open_database(file, &ignored) == SQLITE_OK;
    if (!opened) {
        state_file_close(file);
    }
    return opened;
}
