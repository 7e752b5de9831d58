#include "apps/delivery/input_guard.h"

#include "apps/formats/format.h"
#include "apps/sources/capture/names.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* `path` is NULL for standard output. */
static bool output_is(const char *path, const struct stat *input)
{
    struct stat output;
    const bool found = path != NULL ? stat(expand_home(path).text, &output) == 0
                                    : fstat(STDOUT_FILENO, &output) == 0;
    return found && output.st_dev == input->st_dev && output.st_ino == input->st_ino;
}

bool guard_input(const struct output_settings *settings, const char *path, struct error *error)
{
    struct stat input;
    const bool is_standard = path != NULL && strcmp(path, "-") == 0;
    if (path == NULL || (is_standard ? fstat(STDIN_FILENO, &input) : stat(path, &input)) != 0 ||
        !S_ISREG(input.st_mode)) {
        return true;
    }
    bool is_written = output_is(NULL, &input);
    for (size_t i = 0; i < settings->outputs.count && !is_written; i++) {
        const char *output = NULL;
        format_parse(settings->outputs.items[i], &output, error);
        is_written = output_is(output, &input);
    }
    return !is_written || fail(error, "%s is also an output; write to another file",
                               is_standard ? "standard input" : path);
}

static bool guard_files_of(const struct output_settings *settings, const char *path,
                           struct error *error)
{
    struct sigmf_paths sigmf;
    char notes[PATH_MAX];
    return guard_input(settings, path, error) &&
           (!sigmf_paths_of(path, &sigmf, error) || (guard_input(settings, sigmf.meta, error) &&
                                                     guard_input(settings, sigmf.data, error))) &&
           (!portapack_find_notes(path, notes) || guard_input(settings, notes, error));
}

bool guard_capture(const struct output_settings *settings, const char *path, struct error *error)
{
    if (!capture_is_folder(path)) {
        return guard_files_of(settings, path, error);
    }
    struct capture_folder folder;
    const size_t count = capture_folder_list(path, &folder, error) ? folder.count : 0;
    bool is_safe = true;
    for (size_t i = 0; i < count && is_safe; i++) {
        is_safe = guard_files_of(settings, folder.paths[i], error);
    }
    capture_folder_free(&folder);
    return is_safe;
}

bool guard_locator_inputs(const struct output_settings *settings, struct error *error)
{
    const struct text_list *lists[] = {&settings->locating.orbits, &settings->locating.bearings};
    bool is_safe = true;
    for (size_t i = 0; i < sizeof lists / sizeof lists[0]; i++) {
        for (size_t k = 0; k < lists[i]->count && is_safe; k++) {
            is_safe = guard_input(settings, lists[i]->items[k], error);
        }
    }
    return is_safe;
}
