#include "apps/hub/archive.h"

#include "apps/formats/log_reader.h"
#include "apps/hub/archive_sql.h"
#include "apps/tracker/peer.h"
#include "decoder/schedule.h"
#include "util/directory.h"
#include "util/file.h"
#include "util/line_reader.h"
#include "util/utc.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Between records the present moves in steps that the tracker takes for unbroken listening. After
 * this long with no record at all, nothing is left to happen. */
#define TICK_STEP_S 10.0
#define LONGEST_TICKING_S SECONDS_PER_DAY

enum { MOST_NAMED_LINES = 20 /* of a file */ };

static const char schema[] = "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;"
                             "CREATE TABLE lines (station TEXT, day INTEGER, utc REAL, text BLOB);"
                             "CREATE TABLE bursts (station TEXT, day INTEGER, utc REAL, hex TEXT, "
                             "least_period REAL, is_shared INTEGER);"
                             "CREATE TABLE clocks (station TEXT, day INTEGER, ahead REAL, witness "
                             "TEXT, PRIMARY KEY (station, day));";

struct archive {
    struct sql sql;
};

struct loading {
    struct sql *sql;
    const struct archive_config *config;
    char file_name[PEER_NAME_SIZE]; /* for a station that has no other */
    struct line line;
    size_t record_count;
};

/* The folders that all the paths begin with. */
static size_t shared_folder_length(const struct archive_config *config)
{
    const char *first = config->paths[0];
    size_t length = (size_t)(path_base_name(first) - first);
    for (size_t i = 1; i < config->path_count; i++) {
        while (length > 0 &&
               (strncmp(first, config->paths[i], length) != 0 || first[length - 1] != '/')) {
            length--;
        }
    }
    return length;
}

/* north.jsonl and north.jsonl.2.gz are one station's, and north/log.jsonl and south/log.jsonl two.
 */
static void name_after_file(char name[PEER_NAME_SIZE], const char *path)
{
    const char *base = path_base_name(path);
    const size_t length =
        (size_t)(base - path) + (base[0] != '\0') + strcspn(base + (base[0] != '\0'), ".");
    snprintf(name, PEER_NAME_SIZE, "%.*s",
             (int)(length < STATION_MAX_NAME_BYTES ? length : STATION_MAX_NAME_BYTES),
             strcmp(path, "-") == 0 ? "standard input" : path);
}

/* 0 for one that keeps to no schedule. */
static double least_period_s(const struct message *message)
{
    const bool repeats =
        (message->category == CATEGORY_DISTRESS || message->category == CATEGORY_TEST) &&
        !message->cancellation;
    return repeats ? schedule_of(message)->stages[0].period.min_s : 0;
}

static void keep_record(void *context, const struct record *record)
{
    struct loading *loading = context;
    const double utc_s = record->time.utc_s;
    const bool is_named = record->station_name != NULL && record->station_name[0] != '\0';
    char station[STATION_MAX_NAME_BYTES + 1];
    snprintf(station, sizeof station, "%.*s", STATION_MAX_NAME_BYTES,
             is_named ? record->station_name : loading->file_name);
    loading->record_count++;
    if (!isnan(loading->config->from_s) &&
        !(utc_s >= loading->config->from_s && utc_s < loading->config->until_s)) {
        return;
    }
    const double day = floor(utc_s / SECONDS_PER_DAY);
    sql_run(loading->sql, "INSERT INTO lines VALUES (?, ?, ?, ?)", "tddb", station, day, utc_s,
            loading->line.text, loading->line.length);
    if (record->type == RECORD_FRAME && !isnan(utc_s) && !record->is_test_alert) {
        sql_run(loading->sql, "INSERT INTO bursts VALUES (?, ?, ?, ?, ?, 0)", "tddtd", station, day,
                utc_s, record->message->hex, least_period_s(record->message));
    }
}

static bool is_stopping(const struct archive_config *config)
{
    return config->is_stopping != NULL && config->is_stopping();
}

static bool load(struct loading *loading, const char *path, bool *is_whole, struct error *error)
{
    struct line_reader *lines = log_lines_create(open_operand(path, 0));
    struct log_reader reader = {.on_record = keep_record, .context = loading, .is_wary = true};
    const struct line *line = &loading->line;
    size_t damaged = 0;
    size_t foreign = 0;
    enum line_status status = lines != NULL ? LINE_OK : LINE_FAILED;
    while (status != LINE_END && status != LINE_FAILED && !is_stopping(loading->config)) {
        status = line_reader_next(lines, &loading->line);
        struct error cause = {"the line is longer than any record"};
        const bool is_record = status == LINE_OK && log_reader_claims(line->text, line->length);
        foreign += status == LINE_OK && !is_record && line->text[strspn(line->text, " \t")] != '\0';
        if ((status == LINE_TOO_LONG ||
             (is_record && !log_reader_execute(&reader, line->text, line->length, &cause))) &&
            ++damaged <= MOST_NAMED_LINES) {
            notice("%s: line %zu: %s", path, line->number, cause.text);
        }
    }
    const int cause = errno;
    line_reader_destroy(lines);
    if (loading->record_count == 0 && (status == LINE_FAILED || foreign > 0)) {
        return fail(error, "%s: %s", path,
                    status == LINE_FAILED
                        ? line_failure(cause)
                        : "it is not a JSON log of rx406, as --output json:PATH writes one");
    }
    if (damaged > MOST_NAMED_LINES || foreign > 0) {
        notice("%s: %zu lines in all were passed over", path, damaged + foreign);
    }
    if (status == LINE_FAILED) {
        notice("%s: %s; what came before that is used", path, line_failure(cause));
    }
    *is_whole &= damaged == 0 && status != LINE_FAILED;
    return true;
}

static bool check_disk(const struct archive *archive, struct error *error)
{
    return archive->sql.result == SQLITE_OK ||
           fail(error, "cannot sort the logs in a temporary file: %s; TMPDIR says where that is",
                sqlite3_errstr(archive->sql.result));
}

struct archive *archive_create(const struct archive_config *config, bool *is_whole,
                               struct error *error)
{
    struct archive *archive = calloc(1, sizeof *archive);
    if (archive == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    struct sql *sql = &archive->sql;
    sql->result = sqlite3_open("", &sql->database);
    sql->result = sql->result != SQLITE_OK ? sql->result
                                           : sqlite3_exec(sql->database, schema, NULL, NULL, NULL);
    const size_t folder_length = shared_folder_length(config);
    bool is_read = *is_whole = true;
    for (size_t i = 0; i < config->path_count && is_read; i++) {
        struct loading loading = {.sql = sql, .config = config};
        name_after_file(loading.file_name, config->paths[i] + folder_length);
        is_read = load(&loading, config->paths[i], is_whole, error);
    }
    if (is_read && !is_stopping(config)) {
        archive_find_clocks(sql);
    }
    if (!is_read || !check_disk(archive, error)) {
        archive_destroy(archive);
        return NULL;
    }
    return archive;
}

void archive_destroy(struct archive *archive)
{
    if (archive != NULL) {
        sqlite3_close(archive->sql.database);
        free(archive);
    }
}

struct playing {
    struct network *network;
    bool (*on_tick)(void *context, struct instant now);
    void *context;
    double ticked_s;
    bool goes_on;
};

static void tick_at(struct playing *playing, double utc_s)
{
    const struct instant now = {utc_s, utc_s};
    playing->ticked_s = utc_s;
    playing->goes_on = playing->on_tick(playing->context, now);
    network_tick(playing->network, now, false);
}

static void tick_until(struct playing *playing, double utc_s)
{
    const double last_s = fmin(utc_s, playing->ticked_s + LONGEST_TICKING_S);
    while (playing->goes_on && playing->ticked_s + TICK_STEP_S <= last_s) {
        tick_at(playing, playing->ticked_s + TICK_STEP_S);
    }
    if (playing->goes_on && !isnan(utc_s) && !(utc_s < playing->ticked_s + TICK_STEP_S)) {
        tick_at(playing, utc_s);
    }
}

/* Names break ties, so that the order of the files does not matter. Records with no time come last.
 */
bool archive_play(struct archive *archive, struct network *network,
                  bool (*on_tick)(void *context, struct instant now), void *context,
                  struct error *error)
{
    struct playing playing = {network, on_tick, context, .ticked_s = NAN, .goes_on = true};
    double latest_s = NAN;
    sqlite3_stmt *row = sql_prepare(
        &archive->sql,
        "SELECT station, text, utc - ifnull(ahead, 0) AS time, ifnull(ahead, 0), witness"
        " FROM lines LEFT JOIN clocks USING (station, day)"
        " ORDER BY time IS NULL, time, station, lines.rowid",
        "");
    while (playing.goes_on && sql_next_row(&archive->sql, row)) {
        const double utc_s = sql_number_at(row, 2);
        latest_s = fmax(latest_s, utc_s);
        tick_until(&playing, utc_s);
        const char *text = sql_text_at(row, 1);
        const struct logged_line line = {sql_text_at(row, 0), text,
                                         (size_t)sqlite3_column_bytes(row, 1),
                                         sql_number_at(row, 3), sql_text_at(row, 4)};
        network_take_logged(network, &line, (struct instant){utc_s, fmax(latest_s, 0)});
    }
    if (!playing.goes_on) {
        sqlite3_finalize(row);
    } else if (!isnan(latest_s)) {
        tick_at(&playing, latest_s);
    }
    return check_disk(archive, error);
}

bool archive_play_through(struct archive *archive, const struct network_config *config,
                          bool (*on_tick)(void *context, struct instant now), struct error *error)
{
    struct network *network = network_create(config);
    const bool is_played = (network != NULL || fail(error, "out of memory")) &&
                           archive_play(archive, network, on_tick, config->context, error);
    network_destroy(network);
    return is_played;
}
