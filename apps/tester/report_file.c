/* The file of a report, which never takes the place of an earlier one. */
#include "apps/tester/report.h"

#include "util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct claim {
    char path[PATH_MAX];
    int descriptor;
    bool is_new;
};

/* An empty file or a pipe was put there for the report. */
static bool is_vacant(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || status.st_size == 0);
}

static bool claim_name(const char *path, int flags, struct claim *claim, struct error *error)
{
    const char *extension = strrchr(path, '.');
    for (unsigned number = 1;; number++) {
        const int length = number == 1 ? snprintf(claim->path, sizeof claim->path, "%s", path)
                                       : snprintf(claim->path, sizeof claim->path, "%.*s-%u%s",
                                                  (int)(extension - path), path, number, extension);
        errno = ENAMETOOLONG;
        claim->descriptor = length < (int)sizeof claim->path
                                ? open(claim->path, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666)
                                : -1;
        claim->is_new = claim->descriptor >= 0;
        if (!claim->is_new && errno == EEXIST) {
            if (number > 1 || !is_vacant(path)) {
                continue;
            }
            claim->descriptor = open(path, O_WRONLY | O_CLOEXEC | O_APPEND | flags);
        }
        return claim->descriptor >= 0 ||
               fail(error, "cannot write %s: %s", claim->path, strerror(errno));
    }
}

bool report_file_can_save(const char *path, struct error *error)
{
    struct claim claim;
    if (!claim_name(path, O_NONBLOCK, &claim, error)) {
        return false;
    }
    close(claim.descriptor);
    if (claim.is_new) {
        unlink(claim.path);
    }
    return true;
}

bool report_file_save(const char *path, const struct buffer *html, struct error *error)
{
    struct claim claim;
    if (html->failed) {
        return fail(error, "out of memory");
    }
    if (!claim_name(path, 0, &claim, error)) {
        return false;
    }
    const bool written = write_fully(claim.descriptor, html->data, html->length) == html->length;
    if (close(claim.descriptor) != 0 || !written) {
        return fail(error, "cannot write %s: %s", claim.path, strerror(errno));
    }
    if (strcmp(claim.path, path) != 0) {
        notice("--report: %s is kept as it was, and this report is %s", path, claim.path);
    }
    return true;
}
