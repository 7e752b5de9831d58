/* The two files of a SigMF recording, and the truth beside any other. */
#include "apps/sources/capture/names.h"

#include <stdio.h>
#include <string.h>

bool sigmf_is_path(const char *path)
{
    return path_has_extension(path, ".sigmf-meta") || path_has_extension(path, ".sigmf-data");
}

bool truth_path_of(const char *capture, char truth[PATH_MAX], struct error *error)
{
    return snprintf(truth, PATH_MAX, "%s" TRUTH_SUFFIX, capture) < PATH_MAX ||
           fail(error, "the file name is too long");
}

bool sigmf_paths_of(const char *path, struct sigmf_paths *paths, struct error *error)
{
    size_t kept = strlen(path);
    const char *meta = ".sigmf-meta";
    const char *data = ".sigmf-data";
    if (sigmf_is_path(path)) {
        /* The other file is spelled in the same case. */
        const bool upper_case = path[kept - 1] == 'A';
        const bool capitalised = path[kept - 4] == 'M' || path[kept - 4] == 'D';
        kept -= strlen("meta");
        meta = upper_case ? "META" : capitalised ? "Meta" : "meta";
        data = upper_case ? "DATA" : capitalised ? "Data" : "data";
    } else {
        /* A shell's completion stops part of the way into the extension. */
        const char *dot = strrchr(path_base_name(path), '.');
        if (dot != NULL &&
            (strcmp(dot, ".") == 0 || strcmp(dot, ".sigmf") == 0 || strcmp(dot, ".sigmf-") == 0)) {
            kept = (size_t)(dot - path);
        }
    }
    if (kept + strlen(meta) >= PATH_MAX) {
        return fail(error, "the file name is too long");
    }
    snprintf(paths->meta, sizeof paths->meta, "%.*s%s", (int)kept, path, meta);
    snprintf(paths->data, sizeof paths->data, "%.*s%s", (int)kept, path, data);
    return true;
}
