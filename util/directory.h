/* The folders and names in paths. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* Makes each missing folder that a slash follows. A failure shows when the path is used. `path` is
 * changed meanwhile. */
void make_parent_directories(char *path, mode_t mode);

/* One that has been cut to fit is still too long for the system to open. */
struct path {
    char text[PATH_MAX + 1];
};

struct path path_in(const char *folder, const char *name);

/* With all that is in it. It follows no link. */
void remove_tree(const char *folder);

/* Makes a leading "~/" the home folder: no shell does that after a colon or in a settings file. */
struct path expand_home(const char *path);

/* Whether the path ends in `extension`, in any letter case. */
bool path_has_extension(const char *path, const char *extension);

/* Whether they have one name, or are one regular file. Either may be NULL, which is no file. */
bool is_same_file(const char *path, const char *other);

/* What follows the last slash. */
const char *path_base_name(const char *path);

/* Where rx406 keeps one kind of file: the folder that systemd names in `service_variable`, or rx406
 * in the one that `xdg_variable` names, or in `under_home`. False if there is none. */
bool program_folder(const char *service_variable, const char *xdg_variable, const char *under_home,
                    char path[PATH_MAX]);
