/* The captures in a folder. */
#include "apps/sources/capture/names.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool capture_is_folder(const char *path)
{
    struct stat status;
    struct sigmf_paths paths;
    struct error ignored;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode) &&
           !(sigmf_paths_of(path, &paths, &ignored) && access(paths.meta, F_OK) == 0);
}

bool capture_is_companion(const char *before, const char *path)
{
    /* SigMF's two files come in either order. */
    const bool is_sigmf_pair = sigmf_is_path(before) && sigmf_is_path(path) &&
                               strlen(before) == strlen(path) && strcmp(before, path) != 0 &&
                               strncmp(before, path, strlen(path) - strlen("meta")) == 0;
    return is_sigmf_pair || path_has_extension(path, TRUTH_SUFFIX) ||
           portapack_is_pair(before, path);
}

static bool is_capture(const char *path)
{
    static const char *const extensions[] = {".wav",   ".rf64", ".bw64", ".flac", ".ogg",  ".oga",
                                             ".opus",  ".mp3",  ".m4a",  ".aif",  ".aiff", ".sdriq",
                                             ".sigmf", ".raw",  ".iq",   ".bin",  ".dat",  ".pcm"};
    const char *dot = strrchr(path_base_name(path), '.');
    bool named =
        sigmf_is_path(path) || capture_facts_of_name(dot != NULL ? dot : path).encoding.bytes != 0;
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++) {
        named |= path_has_extension(path, extensions[i]);
    }
    struct stat status;
    return named && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

bool capture_folder_list(const char *path, struct capture_folder *folder, struct error *error)
{
    *folder = (struct capture_folder){.paths = (char **)calloc(FOLDER_MAX_ENTRIES, sizeof(char *))};
    struct dirent **entries = NULL;
    const int count = folder->paths != NULL ? scandir(path, &entries, is_visible, versionsort) : -1;
    if (count < 0) {
        return fail(error, "cannot open this folder: %s", strerror(errno));
    }
    const char *slash = path_has_extension(path, "/") ? "" : "/";
    bool listed = count <= FOLDER_MAX_ENTRIES ||
                  fail(error, "this folder is over the limit of %d files", FOLDER_MAX_ENTRIES);
    for (int i = 0; i < count; free(entries[i++])) {
        char file[PATH_MAX + NAME_MAX + 1];
        snprintf(file, sizeof file, "%s%s%s", path, slash, entries[i]->d_name);
        if (listed && is_capture(file)) {
            folder->paths[folder->count] = strdup(file);
            listed = folder->paths[folder->count++] != NULL || fail(error, "out of memory");
        } else {
            folder->passed_over += !path_has_extension(file, TRUTH_SUFFIX);
        }
    }
    free((void *)entries);
    return listed &&
           (folder->count > 0 || fail(error, "no file in this folder has the name of a capture; "
                                             "name the files, as with FOLDER/*"));
}

void capture_folder_free(struct capture_folder *folder)
{
    for (size_t i = 0; i < folder->count; i++) {
        free(folder->paths[i]);
    }
    free((void *)folder->paths);
}
