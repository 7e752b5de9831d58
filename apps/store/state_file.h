/* Finds, locks and checks a station's database in the state folder (docs/delivery.md). */
#pragma once

#include "apps/store/sql.h"

#include <limits.h>

enum { STATE_MAX_FILES = 32 };

struct state_file {
    struct sql sql; /* its result is since the last beginning */
    int lock;       /* a descriptor, or -1 */
    unsigned index; /* under STATE_MAX_FILES */
    char path[PATH_MAX];
};

/* Takes a file that no other station holds: by preference the one that `owner` had last. A damaged
 * file is set aside, and one from a later version is left alone; each gets a warning. */
bool state_file_open(struct state_file *file, const char *folder, const char *owner,
                     struct error *error);

/* Whether the folder has a file with this index that a station is using, or that none is. Do not
 * ask it of a file that this process has. */
enum state_file_use { STATE_FILE_ABSENT, STATE_FILE_IN_USE, STATE_FILE_UNATTENDED };
enum state_file_use state_file_use(const char *folder, unsigned index);

/* Opens an unattended file for a moment. Its owner, should it start, waits for the closing. */
bool state_file_visit(struct state_file *file, const char *folder, unsigned index);

void state_file_close(struct state_file *file);

bool state_file_result_is_damage(int result);

/* Closes the file, and renames it with a warning. */
void state_file_set_aside(struct state_file *file, const char *cause);
