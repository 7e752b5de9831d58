/* The linker puts this around SQLite. While the file $RX406_MOCK/disk_hangs exists, no statement
 * ends. */
#include "util/thread.h"

#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int __real_sqlite3_step(sqlite3_stmt *statement);
int __wrap_sqlite3_step(sqlite3_stmt *statement);

int __wrap_sqlite3_step(sqlite3_stmt *statement)
{
    const char *folder = getenv("RX406_MOCK");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/disk_hangs", folder != NULL ? folder : ".");
    while (access(path, F_OK) == 0) {
        sleep_for(0.1);
    }
    return __real_sqlite3_step(statement);
}
