/* The .TXT that a PortaPack writes beside each capture. */
#include "apps/sources/capture/names.h"

#include "util/directory.h"
#include "util/file.h"
#include "util/number.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool portapack_parse(char *text, struct capture_facts *facts, struct error *error)
{
    char *rest = NULL;
    for (const char *line = strtok_r(text, "\r\n", &rest); line != NULL;
         line = strtok_r(NULL, "\r\n", &rest)) {
        char key[32];
        char value[32];
        if (sscanf(line, " %31[A-Za-z_] = %31s", key, value) != 2) {
            continue;
        }
        double *fact = strcasecmp(key, "center_frequency") == 0 ? &facts->center_hz
                       : strcasecmp(key, "sample_rate") == 0    ? &facts->rate_hz
                                                                : NULL;
        if (fact != NULL && !(parse_hz(value, fact) && *fact >= 0)) {
            return fail(error, "%s must be a number of hertz", key);
        }
    }
    return true;
}

/* Returns 0 for any other file. */
static size_t length_to_extension(const char *path)
{
    const bool is_capture = path_has_extension(path, ".c8") || path_has_extension(path, ".c16");
    return is_capture ? (size_t)(strrchr(path, '.') - path) + 1 : 0;
}

bool portapack_find_notes(const char *path, char notes[PATH_MAX])
{
    static const char *const extensions[] = {"TXT", "txt", "Txt"};
    const size_t kept = length_to_extension(path);
    for (size_t i = 0; kept > 0 && i < sizeof extensions / sizeof *extensions; i++) {
        snprintf(notes, PATH_MAX, "%.*s%s", (int)kept, path, extensions[i]);
        if (access(notes, F_OK) == 0) {
            return true;
        }
    }
    return false;
}

bool portapack_read(const char *path, struct capture_facts *facts, struct error *error)
{
    char notes[PATH_MAX];
    char text[PORTAPACK_MAX_BYTES + 1];
    struct error cause;
    return !portapack_find_notes(path, notes) ||
           (text_file_read(notes, text, sizeof text, &cause) &&
            portapack_parse(text, facts, &cause)) ||
           fail(error, "in its .%s: %s", notes + length_to_extension(path), cause.text);
}

bool portapack_is_pair(const char *capture, const char *notes)
{
    const size_t kept = length_to_extension(capture);
    return kept > 0 && strncmp(capture, notes, kept) == 0 && strcasecmp(notes + kept, "txt") == 0;
}
