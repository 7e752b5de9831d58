#include "apps/store/sql.h"

#include <math.h>
#include <stdarg.h>

static void note(struct sql *sql, int result)
{
    if (sql->result == SQLITE_OK && result != SQLITE_OK && result != SQLITE_ROW &&
        result != SQLITE_DONE) {
        sql->result = result;
        fail(&sql->trouble, "%s: %s", sqlite3_db_filename(sql->database, "main"),
             sqlite3_errmsg(sql->database));
    }
}

static sqlite3_stmt *prepare(struct sql *sql, const char *text, const char *types,
                             va_list arguments)
{
    sqlite3_stmt *statement = NULL;
    if (sql->database != NULL && sql->result == SQLITE_OK) {
        note(sql, sqlite3_prepare_v2(sql->database, text, -1, &statement, NULL));
    }
    for (int i = 1; statement != NULL && *types != '\0'; i++, types++) {
        if (*types == 't') {
            sqlite3_bind_text(statement, i, va_arg(arguments, const char *), -1, NULL);
        } else if (*types == 'i') {
            sqlite3_bind_int64(statement, i, va_arg(arguments, int64_t));
        } else if (*types == 'd') {
            sqlite3_bind_double(statement, i, va_arg(arguments, double));
        } else {
            const char *bytes = va_arg(arguments, const char *);
            sqlite3_bind_blob64(statement, i, bytes, va_arg(arguments, size_t), NULL);
        }
    }
    return statement;
}

sqlite3_stmt *sql_prepare(struct sql *sql, const char *text, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = prepare(sql, text, types, arguments);
    va_end(arguments);
    return statement;
}

bool sql_next_row(struct sql *sql, sqlite3_stmt *statement)
{
    const int result = statement != NULL ? sqlite3_step(statement) : SQLITE_DONE;
    note(sql, result);
    if (result != SQLITE_ROW) {
        sqlite3_finalize(statement);
    }
    return result == SQLITE_ROW;
}

int64_t sql_run(struct sql *sql, const char *text, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = prepare(sql, text, types, arguments);
    va_end(arguments);
    int64_t value = 0;
    while (sql_next_row(sql, statement)) {
        value = sqlite3_column_int64(statement, 0);
    }
    return value;
}

const char *sql_text_at(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text != NULL ? text : "";
}

double sql_number_at(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN
                                                           : sqlite3_column_double(row, column);
}

uint64_t sql_count_at(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}
