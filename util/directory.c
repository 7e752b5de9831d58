#include "util/directory.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

void make_parent_directories(char *path, mode_t mode)
{
    for (char *slash = strchr(path, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, mode);
        *slash = '/';
    }
}

struct path path_in(const char *folder, const char *name)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s%s%s", folder,
             path_has_extension(folder, "/") ? "" : "/", name);
    return path;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    remove(path);
    return 0;
}

void remove_tree(const char *folder)
{
    enum { OPEN_FOLDERS = 8 };
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

struct path expand_home(const char *path)
{
    const char *home = strncmp(path, "~/", 2) == 0 ? getenv("HOME") : NULL;
    struct path expanded;
    snprintf(expanded.text, sizeof expanded.text, "%s%s", home != NULL ? home : "",
             path + (home != NULL));
    return expanded;
}

bool path_has_extension(const char *path, const char *extension)
{
    const size_t length = strlen(path);
    const size_t tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

bool is_same_file(const char *path, const char *other)
{
    struct stat first;
    struct stat second;
    return path != NULL && other != NULL &&
           (strcmp(path, other) == 0 ||
            (stat(path, &first) == 0 && stat(other, &second) == 0 && S_ISREG(first.st_mode) &&
             first.st_dev == second.st_dev && first.st_ino == second.st_ino));
}

const char *path_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static const char *absolute_path_in(const char *variable)
{
    const char *path = getenv(variable);
    return path != NULL && path[0] == '/' ? path : NULL;
}

bool program_folder(const char *service_variable, const char *xdg_variable, const char *under_home,
                    char path[PATH_MAX])
{
    const char *service = absolute_path_in(service_variable);
    const char *xdg = absolute_path_in(xdg_variable);
    const char *home = absolute_path_in("HOME");
    if (service != NULL) {
        return snprintf(path, PATH_MAX, "%.*s", (int)strcspn(service, ":"), service) < PATH_MAX;
    }
    if (xdg != NULL) {
        return snprintf(path, PATH_MAX, "%s/rx406", xdg) < PATH_MAX;
    }
    return home != NULL && snprintf(path, PATH_MAX, "%s/%s/rx406", home, under_home) < PATH_MAX;
}
