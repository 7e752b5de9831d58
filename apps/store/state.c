#include "apps/store/state.h"

#include "apps/store/state_sql.h"
#include "util/directory.h"
#include "util/file.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REOPEN_INTERVAL_S 10.0
/* Several times what a worn SD card takes over a commit. */
#define STUCK_S 10.0

static void be_open(struct state *state)
{
    state->file.sql.result = SQLITE_OK;
    if (state->file.sql.database == NULL && state->owner != NULL &&
        monotonic_now() >= state->reopen_s) {
        state->reopen_s = monotonic_now() + REOPEN_INTERVAL_S;
        if (state_file_open(&state->file, state->folder.text, state->owner,
                            &state->file.sql.trouble)) {
            state->frame_count = sql_run(&state->file.sql, "SELECT count(*) FROM frames", "");
            const int64_t last = sql_run(
                &state->file.sql,
                "SELECT max(id) FROM (SELECT id FROM outbox UNION ALL SELECT ticket FROM told)",
                "");
            state->last_ticket = last > state->last_ticket ? last : state->last_ticket;
        }
    }
}

/* Ends a piece of work, and tells of a change in health. Returns whether the work was done. */
static bool conclude(struct state *state)
{
    const bool done = state->file.sql.database != NULL && state->file.sql.result == SQLITE_OK;
    if (state_file_result_is_damage(state->file.sql.result)) {
        state_file_set_aside(&state->file, sqlite3_errstr(state->file.sql.result));
        state->reopen_s = 0;
        be_open(state);
    }
    const bool works = state->file.sql.database != NULL && state->file.sql.result == SQLITE_OK;
    if (works != isnan(state->failing_since_s)) {
        notice("--state: %s%s", works ? "working again" : state->file.sql.trouble.text,
               works ? "" : "; alerts still go out, but would not outlast a crash");
    }
    pthread_mutex_lock(&state->health_mutex);
    state->failing_since_s = works ? NAN : fmin(state->failing_since_s, monotonic_now());
    state->failure = state->file.sql.trouble;
    pthread_mutex_unlock(&state->health_mutex);
    state->file.sql.result = SQLITE_OK;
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
    pthread_mutex_init(&state->health_mutex, NULL);
    struct error ignored;
    text_file_read("/proc/sys/kernel/random/boot_id", state->boot_id, sizeof state->boot_id,
                   &ignored);
    return state;
}

static void do_chores(void *context)
{
    struct state *state = context;
    pthread_mutex_lock(&state->mutex);
    if (!isnan(state->failing_since_s) && monotonic_now() >= state->reopen_s) {
        /* A quiet station would otherwise not learn that its disk has room again. */
        state_begin(state, false);
        sql_run(&state->file.sql, "REPLACE INTO sit_numbers VALUES ('', 0, random())", "");
        state_commit(state);
        state->reopen_s = monotonic_now() + REOPEN_INTERVAL_S;
    }
    if (state->tracker != NULL && isnan(state->failing_since_s)) {
        state->save_changes(state);
    }
    pthread_mutex_unlock(&state->mutex);
}

struct state *state_create(const char *folder, const char *owner)
{
    struct state *state = allocate(folder);
    if (state == NULL || (state->owner = strdup(owner)) == NULL) {
        state_destroy(state, INFINITY);
        return NULL;
    }
    be_open(state);
    conclude(state);
    state->writer = worker_create(do_chores, state);
    if (state->writer == NULL) {
        state_destroy(state, INFINITY);
        return NULL;
    }
    return state;
}

struct worker *state_writer(const struct state *state)
{
    return state->writer;
}

struct state *state_visit(const char *folder, unsigned index)
{
    struct state *state = allocate(folder);
    if (state != NULL && (state_file_use(state->folder.text, index) != STATE_FILE_UNATTENDED ||
                          !state_file_visit(&state->file, state->folder.text, index))) {
        state_destroy(state, INFINITY);
        return NULL;
    }
    return state;
}

/* The mutex keeps this station's own file the same meanwhile. */
struct state *state_visit_next(struct state *state)
{
    struct state *other = NULL;
    pthread_mutex_lock(&state->mutex);
    for (unsigned i = 0; i < STATE_MAX_FILES && other == NULL && state_path(state) != NULL; i++) {
        const bool was_visited = state->visited[i];
        state->visited[i] = i != state->file.index &&
                            state_file_use(state->folder.text, i) == STATE_FILE_UNATTENDED;
        other = state->visited[i] && !was_visited ? state_visit(state->folder.text, i) : NULL;
    }
    pthread_mutex_unlock(&state->mutex);
    return other;
}

bool state_destroy(struct state *state, double deadline_s)
{
    if (state == NULL) {
        return true;
    }
    if (state->writer != NULL && !worker_destroy(state->writer, deadline_s)) {
        return false;
    }
    state_file_close(&state->file);
    pthread_mutex_destroy(&state->mutex);
    pthread_mutex_destroy(&state->health_mutex);
    free(state->owner);
    free(state);
    return true;
}

const char *state_path(const struct state *state)
{
    return state != NULL && state->file.sql.database != NULL ? state->file.path : NULL;
}

struct destination_status state_status(struct state *state)
{
    const double busy_s = worker_busy_s(state->writer);
    struct destination_status status = {.name = "--state"};
    pthread_mutex_lock(&state->health_mutex);
    status.failing_for_s =
        fmax(monotonic_now() - state->failing_since_s, busy_s > STUCK_S ? busy_s : NAN);
    if (!isnan(status.failing_for_s)) {
        status.state = DESTINATION_FAILING;
        snprintf(status.error, sizeof status.error, "%.*s", (int)sizeof status.error - 1,
                 busy_s > STUCK_S ? "the disk does not answer" : state->failure.text);
    }
    pthread_mutex_unlock(&state->health_mutex);
    return status;
}

void state_begin(struct state *state, bool durable)
{
    pthread_mutex_lock(&state->mutex);
    be_open(state);
    sql_run(&state->file.sql, durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL",
            "");
    sql_run(&state->file.sql, "BEGIN", "");
}

bool state_commit(struct state *state)
{
    sql_run(&state->file.sql, "COMMIT", "");
    if (state->file.sql.database != NULL && !sqlite3_get_autocommit(state->file.sql.database)) {
        sqlite3_exec(state->file.sql.database, "ROLLBACK", NULL, NULL, NULL);
    }
    const bool committed = conclude(state);
    pthread_mutex_unlock(&state->mutex);
    return committed;
}

void state_set_sit_number(struct state *state, const char *destination, unsigned first,
                          unsigned long next)
{
    sql_run(&state->file.sql, "REPLACE INTO sit_numbers VALUES (?, ?, ?)", "tii", destination,
            (int64_t)first, (int64_t)next);
}

unsigned long state_sit_number(struct state *state, const char *destination, unsigned first)
{
    state_begin(state, false);
    const int64_t next = sql_run(&state->file.sql,
                                 "SELECT next FROM sit_numbers WHERE destination = ? AND first = ?",
                                 "ti", destination, (int64_t)first);
    state_commit(state);
    return next > 0 ? (unsigned long)next : first;
}
