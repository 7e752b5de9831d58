#include "apps/store/state.h"

#include "apps/store/state_sql.h"
#include "util/directory.h"
#include "util/file.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_FRAMES = 20000,  /* of about 700 bytes: eleven days of one beacon */
    PRUNED_FRAMES = 500, /* at a time, so that it is seldom done */
};
#define REOPEN_INTERVAL_S 10.0

static void be_open(struct state *state)
{
    state->result = SQLITE_OK;
    if (state->file.database == NULL && state->owner != NULL &&
        monotonic_now() >= state->reopen_s) {
        state->reopen_s = monotonic_now() + REOPEN_INTERVAL_S;
        if (state_file_open(&state->file, state->folder, state->owner, &state->trouble)) {
            state->frame_count =
                sql_run(state, sql_prepare(state, "SELECT count(*) FROM frames", ""));
            const int64_t last = sql_run(
                state,
                sql_prepare(
                    state,
                    "SELECT max(id) FROM (SELECT id FROM outbox UNION ALL SELECT ticket FROM told)",
                    ""));
            state->last_ticket = last > state->last_ticket ? last : state->last_ticket;
        }
    }
}

/* Ends a piece of work, and tells of a change in health. Returns whether the work was done. */
static bool conclude(struct state *state)
{
    const bool done = state->file.database != NULL && state->result == SQLITE_OK;
    if (state_file_result_is_damage(state->result)) {
        state_file_set_aside(&state->file, sqlite3_errstr(state->result));
        state->reopen_s = 0;
        be_open(state);
    }
    const bool works = state->file.database != NULL && state->result == SQLITE_OK;
    if (works != isnan(state->failing_since_s)) {
        notice("--state: %s%s", works ? "working again" : state->trouble.text,
               works ? "" : "; alerts still go out, but would not outlast a crash");
        state->failing_since_s = works ? NAN : monotonic_now();
    }
    state->result = SQLITE_OK;
    return done;
}

static struct state *allocate(const char *folder)
{
    struct state *state = malloc(sizeof *state);
    if (state == NULL) {
        return NULL;
    }
    *state = (struct state){.folder = expand_home(folder), .file.lock = -1, .failing_since_s = NAN};
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&state->mutex, &attributes);
    pthread_mutexattr_destroy(&attributes);
    if (state->folder == NULL) {
        state_destroy(state);
        return NULL;
    }
    return state;
}

struct state *state_create(const char *folder, const char *owner)
{
    struct state *state = allocate(folder);
    if (state == NULL || (state->owner = strdup(owner)) == NULL) {
        state_destroy(state);
        return NULL;
    }
    struct error ignored;
    text_file_read("/proc/sys/kernel/random/boot_id", state->boot_id, sizeof state->boot_id,
                   &ignored);
    be_open(state);
    conclude(state);
    return state;
}

/* The mutex keeps this station's own file the same meanwhile. */
struct state *state_visit_next(struct state *state)
{
    if (state == NULL) {
        return NULL;
    }
    struct state *other = NULL;
    pthread_mutex_lock(&state->mutex);
    for (unsigned i = 0; i < STATE_MAX_FILES && other == NULL && state_path(state) != NULL; i++) {
        const bool was_visited = state->visited[i];
        state->visited[i] =
            i != state->file.index && state_file_use(state->folder, i) == STATE_FILE_UNATTENDED;
        if (state->visited[i] && !was_visited && (other = allocate(state->folder)) != NULL &&
            !state_file_visit(&other->file, state->folder, i)) {
            state_destroy(other);
            other = NULL;
        }
    }
    pthread_mutex_unlock(&state->mutex);
    return other;
}

void state_destroy(struct state *state)
{
    if (state != NULL) {
        state_file_close(&state->file);
        pthread_mutex_destroy(&state->mutex);
        free(state->folder);
        free(state->owner);
        free(state);
    }
}

const char *state_path(const struct state *state)
{
    return state != NULL && state->file.database != NULL ? state->file.path : NULL;
}

void state_status(struct state *state, struct destination_status *status)
{
    *status = (struct destination_status){.name = "--state", .failing_for_s = NAN};
    if (state == NULL) {
        return;
    }
    pthread_mutex_lock(&state->mutex);
    if (!isnan(state->failing_since_s) && monotonic_now() >= state->reopen_s) {
        /* A quiet station would otherwise not learn that its disk has room again. */
        state_begin(state, false);
        sql_run(state, sql_prepare(state, "REPLACE INTO sit_numbers VALUES ('', 0, random())", ""));
        state_commit(state);
        state->reopen_s = monotonic_now() + REOPEN_INTERVAL_S;
    }
    if (!isnan(state->failing_since_s)) {
        status->state = DESTINATION_FAILING;
        status->failing_for_s = monotonic_now() - state->failing_since_s;
        snprintf(status->error, sizeof status->error, "%.*s", (int)sizeof status->error - 1,
                 state->trouble.text);
    }
    pthread_mutex_unlock(&state->mutex);
}

void state_begin(struct state *state, bool durable)
{
    if (state != NULL) {
        pthread_mutex_lock(&state->mutex);
        be_open(state);
        sql_run(state,
                sql_prepare(state,
                            durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL",
                            ""));
        sql_run(state, sql_prepare(state, "BEGIN", ""));
    }
}

bool state_commit(struct state *state)
{
    if (state == NULL) {
        return false;
    }
    sql_run(state, sql_prepare(state, "COMMIT", ""));
    if (state->file.database != NULL && !sqlite3_get_autocommit(state->file.database)) {
        sqlite3_exec(state->file.database, "ROLLBACK", NULL, NULL, NULL);
    }
    const bool committed = conclude(state);
    pthread_mutex_unlock(&state->mutex);
    return committed;
}

void state_add_frame(struct state *state, const struct saved_frame *frame)
{
    if (state == NULL) {
        return;
    }
    const struct beacon_summary *beacon = &frame->beacon;
    sql_run(state, sql_prepare(state, "INSERT INTO frames VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                               "ittddiddi", (int64_t)frame->is_distress, frame->record,
                               state->boot_id, frame->boot_clock_s, beacon->clock_s,
                               (int64_t)beacon->number, beacon->first_heard.utc_s,
                               beacon->first_heard.clock_s, (int64_t)beacon->frame_count));
    if (++state->frame_count > MAX_FRAMES) {
        /* The newest always stay, or a file full of old distresses would keep nothing else. */
        sql_run(state,
                sql_prepare(state,
                            "DELETE FROM frames WHERE id IN (SELECT id FROM frames WHERE id < "
                            "last_insert_rowid() - ? ORDER BY distress, id LIMIT ?)",
                            "ii", (int64_t)PRUNED_FRAMES, (int64_t)PRUNED_FRAMES));
        sql_run(state,
                sql_prepare(
                    state, "DELETE FROM told WHERE beacon NOT IN (SELECT beacon FROM frames)", ""));
        state->frame_count = sql_run(state, sql_prepare(state, "SELECT count(*) FROM frames", ""));
    }
}

void state_set_sit_number(struct state *state, const char *destination, unsigned first,
                          unsigned long next)
{
    if (state != NULL) {
        sql_run(state, sql_prepare(state, "REPLACE INTO sit_numbers VALUES (?, ?, ?)", "tii",
                                   destination, (int64_t)first, (int64_t)next));
    }
}

void state_read_frames(struct state *state,
                       void (*callback)(void *context, const struct saved_frame *frame),
                       void *context)
{
    if (state == NULL) {
        return;
    }
    state_begin(state, false);
    sqlite3_stmt *row = sql_prepare(
        state,
        "SELECT record, distress, iif(boot_id = ?1 AND ?1 != '', boot_clock, NULL), clock, "
        "beacon, first_utc, first_clock, count FROM frames ORDER BY id",
        "t", state->boot_id);
    while (sql_next_row(state, row)) {
        const struct saved_frame frame = {
            .record = sql_text_at(row, 0),
            .is_distress = sqlite3_column_int(row, 1) != 0,
            .boot_clock_s = sql_number_at(row, 2),
            .beacon.clock_s = sqlite3_column_double(row, 3),
            .beacon.number = (uint64_t)sqlite3_column_int64(row, 4),
            .beacon.first_heard = {.utc_s = sql_number_at(row, 5),
                                   .clock_s = sqlite3_column_double(row, 6)},
            .beacon.frame_count = (uint64_t)sqlite3_column_int64(row, 7),
        };
        callback(context, &frame);
    }
    state_commit(state);
}

unsigned long state_sit_number(struct state *state, const char *destination, unsigned first)
{
    if (state == NULL) {
        return first;
    }
    state_begin(state, false);
    const int64_t next = sql_run(
        state,
        sql_prepare(state, "SELECT next FROM sit_numbers WHERE destination = ? AND first = ?", "ti",
                    destination, (int64_t)first));
    state_commit(state);
    return next > 0 ? (unsigned long)next : first;
}
