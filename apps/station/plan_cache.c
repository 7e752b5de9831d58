#include "apps/station/plan_cache.h"

#include "dsp/fft_wisdom.h"
#include "util/buffer.h"
#include "util/directory.h"
#include "util/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_CACHE_BYTES = 1 << 20 };

static bool find_cache(char path[PATH_MAX])
{
    char folder[PATH_MAX];
    return program_folder("CACHE_DIRECTORY", "XDG_CACHE_HOME", ".cache", folder) &&
           snprintf(path, PATH_MAX, "%s/fftw-wisdom", folder) < PATH_MAX;
}

void plan_cache_load(void)
{
    char path[PATH_MAX];
    struct buffer text = {0};
    if (find_cache(path) && text_read(path, MAX_CACHE_BYTES, &text) == 0) {
        fft_wisdom_import(buffer_text(&text));
    }
    buffer_free(&text);
}

/* By renaming, so that another run never reads half of it. */
static void replace(const char *path, const char *text)
{
    struct buffer draft = {0};
    buffer_printf(&draft, "%s.XXXXXX", path);
    const int descriptor = draft.failed ? -1 : mkstemp(draft.data);
    if (descriptor >= 0) {
        const bool written = write_fully(descriptor, text, strlen(text)) == strlen(text);
        if (close(descriptor) != 0 || !written || rename(draft.data, path) != 0) {
            unlink(draft.data);
        }
    }
    buffer_free(&draft);
}

void plan_cache_save(void)
{
    char *text = fft_wisdom_export();
    char path[PATH_MAX];
    if (text != NULL && find_cache(path)) {
        make_parent_directories(path, 0700);
        replace(path, text);
    }
    free(text);
}
