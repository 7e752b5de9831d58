/* The inside of a state, and its statements. Only this folder uses it. */
#pragma once

#include "apps/store/state_file.h"
#include "util/directory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

struct state {
    struct path folder;
    char *owner; /* NULL on a visit to another's file */
    char boot_id[64];
    bool visited[STATE_MAX_FILES]; /* since a station was last seen to use it */

    pthread_mutex_t mutex; /* recursive; held from a beginning to its commit */
    struct state_file file;
    int result; /* of the first step that failed since the last beginning */
    struct error trouble;
    double reopen_s;
    int64_t frame_count;
    /* A new file goes on from it, since earlier tickets may be outstanding. */
    _Atomic int64_t last_ticket;

    /* The tracker whose memory is kept, and how far that has been done. NULL until it is restored.
     */
    struct tracker *tracker;
    void (*save_changes)(struct state *state);
    uint64_t track_cursor;
    uint64_t point_cursor;
    uint64_t check_cursor;

    struct worker *writer;
    pthread_mutex_t health_mutex; /* for what follows, which is written under both */
    double failing_since_s;       /* NAN while it works */
    struct error failure;
};

/* Each letter of `types` takes an argument: t a text, i an int64_t, d a double, and b a pointer
 * with a size_t. A NAN is stored as NULL. Returns NULL if this or an earlier step has failed. */
sqlite3_stmt *sql_prepare(struct state *state, const char *sql, const char *types, ...);

/* False after the last row, when the statement is gone. */
bool sql_next_row(struct state *state, sqlite3_stmt *statement);

/* Prepares and runs a statement. Returns the first value of the last row, or 0. */
int64_t sql_run(struct state *state, const char *sql, const char *types, ...);

/* A NULL reads as "" or NAN. */
const char *sql_text_at(sqlite3_stmt *row, int column);
double sql_number_at(sqlite3_stmt *row, int column);
uint64_t sql_count_at(sqlite3_stmt *row, int column);
