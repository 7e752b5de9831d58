/* Statements of SQLite that stop at the first failure, so that one check at the end is enough. */
#pragma once

#include "util/error.h"

#include <sqlite3.h>
#include <stddef.h>
#include <stdint.h>

struct sql {
    sqlite3 *database; /* NULL while it is closed */
    int result;        /* of the first step that failed */
    struct error trouble;
};

/* Each letter of `types` takes an argument: t a text, i an int64_t, d a double, and b a pointer
 * with a size_t. A NAN is stored as NULL. Returns NULL if this or an earlier step has failed. */
sqlite3_stmt *sql_prepare(struct sql *sql, const char *text, const char *types, ...);

/* False after the last row, when the statement is gone. */
bool sql_next_row(struct sql *sql, sqlite3_stmt *statement);

/* Prepares and runs a statement. Returns the first value of the last row, or 0. */
int64_t sql_run(struct sql *sql, const char *text, const char *types, ...);

/* A NULL reads as "" or NAN. */
const char *sql_text_at(sqlite3_stmt *row, int column);
double sql_number_at(sqlite3_stmt *row, int column);
uint64_t sql_count_at(sqlite3_stmt *row, int column);
