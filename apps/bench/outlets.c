#include "apps/bench/outlets.h"

#include "util/csv.h"
#include "util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const format_names[] = {[OUTLET_TEXT] = "text",
                                           [OUTLET_JSON] = "json",
                                           [OUTLET_CSV] = "csv",
                                           [OUTLET_SVG] = "svg",
                                           [OUTLET_JUNIT] = "junit"};

static bool is_document(const struct outlet *outlet)
{
    return outlet->format > OUTLET_CSV;
}

static bool parse(const char *text, enum outlet_format document, struct outlet *outlet,
                  struct error *error)
{
    const struct cell name = {text, strcspn(text, ":")};
    const char *rest = text + name.length;
    outlet->path = *rest == ':' && strcmp(rest, ":-") != 0 ? rest + 1 : NULL;
    const enum outlet_format formats[] = {OUTLET_TEXT, OUTLET_JSON, OUTLET_CSV, document};
    for (size_t i = 0; i < sizeof formats / sizeof *formats && strcmp(rest, ":") != 0; i++) {
        if (cell_is(name, format_names[formats[i]])) {
            outlet->format = formats[i];
            return true;
        }
    }
    return fail(error, "--output '%.200s': expected text, json, csv or %s, and then any :PATH",
                text, format_names[document]);
}

static bool writes_to(const struct outlet *outlet, const char *path)
{
    return outlet->path != NULL && path != NULL
               ? is_same_file(expand_home(outlet->path).text, expand_home(path).text)
               : outlet->path == path;
}

bool outlets_plan(struct outlets *outlets, enum outlet_format document, struct error *error)
{
    bool has_standard_output = false;
    for (size_t i = 0; i < outlets->given.count; i++) {
        struct outlet *outlet = &outlets->list[outlets->count++];
        if (!parse(outlets->given.items[i], document, outlet, error)) {
            return false;
        }
        for (const struct outlet *other = outlets->list; other < outlet; other++) {
            if (writes_to(other, outlet->path)) {
                return fail(error, "two outputs go to %s; give one another path",
                            outlet->path != NULL ? outlet->path : "standard output");
            }
        }
        if (outlet->path == NULL && outlets->json && outlet->format != OUTLET_JSON) {
            return fail(error, "--json takes standard output; give --output %s a :PATH",
                        format_names[outlet->format]);
        }
        has_standard_output |= outlet->path == NULL;
    }
    if (!has_standard_output) {
        outlets->list[outlets->count++].format = outlets->json ? OUTLET_JSON : OUTLET_TEXT;
    }
    return true;
}

bool outlets_replace(const struct outlets *outlets, const char *path)
{
    bool replaces = false;
    for (size_t i = 0; i < outlets->count; i++) {
        replaces |= is_document(&outlets->list[i]) && writes_to(&outlets->list[i], path);
    }
    return replaces;
}

bool outlets_open(struct outlets *outlets, struct error *error)
{
    for (; outlets->opened < outlets->count; outlets->opened++) {
        struct outlet *outlet = &outlets->list[outlets->opened];
        struct stat status = {.st_size = 0};
        outlet->descriptor = STDOUT_FILENO;
        if (outlet->path != NULL) {
            const struct path path = expand_home(outlet->path);
            outlet->is_new = stat(path.text, &status) != 0;
            outlet->descriptor = open(path.text, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
        }
        if (outlet->descriptor < 0) {
            return fail(error, "cannot write %s: %s", outlet->path, strerror(errno));
        }
        outlet->is_empty = status.st_size == 0;
    }
    return true;
}

static bool write_text(const struct outlet *outlet, const char *text)
{
    return write_fully(outlet->descriptor, text, strlen(text)) == strlen(text);
}

void outlets_write(struct outlets *outlets, enum outlet_format format, const char *header,
                   struct buffer *text)
{
    for (struct outlet *outlet = outlets->list; outlet < outlets->list + outlets->opened;
         outlet++) {
        if (outlet->format != format) {
            continue;
        }
        errno = ENOMEM;
        if (text->failed ||
            (is_document(outlet) && !outlet->is_empty && ftruncate(outlet->descriptor, 0) != 0) ||
            (outlet->is_empty && header != NULL && !write_text(outlet, header)) ||
            !write_text(outlet, buffer_text(text))) {
            notice("cannot write %s: %s", outlet->path != NULL ? outlet->path : "standard output",
                   strerror(errno));
            outlets->failed = true;
        }
        outlet->is_empty = false;
    }
    buffer_free(text);
}

bool outlets_close(struct outlets *outlets)
{
    for (struct outlet *outlet = outlets->list; outlet < outlets->list + outlets->opened;
         outlet++) {
        if (outlet->path != NULL && close(outlet->descriptor) != 0) {
            notice("cannot write %s: %s", outlet->path, strerror(errno));
            outlets->failed = true;
        }
        if (outlet->is_new && outlet->is_empty) {
            unlink(expand_home(outlet->path).text);
        }
    }
    return !outlets->failed;
}
