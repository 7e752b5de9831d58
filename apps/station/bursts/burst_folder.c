#include "apps/station/bursts/burst_folder.h"

#include "util/directory.h"
#include "util/utc.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DATA_PATTERN "burst_[0-9]*T[0-9]*Z_*.sigmf-data"

enum { BLOCK_BYTES = 4096 };

/* The metadata takes one block. */
static uint64_t cost_of(uint64_t data_bytes)
{
    return (data_bytes + BLOCK_BYTES - 1) / BLOCK_BYTES * BLOCK_BYTES + BLOCK_BYTES;
}

enum worth { WORTH_UNDECODED, WORTH_ORDINARY, WORTH_PRECIOUS };

/* Of a kind, or of a file name that holds one. */
static enum worth worth_of(const char *text)
{
    if (strstr(text, "distress") != NULL || strstr(text, "cancellation") != NULL) {
        return WORTH_PRECIOUS;
    }
    return strstr(text, BURST_UNDECODED) != NULL ? WORTH_UNDECODED : WORTH_ORDINARY;
}

static int is_burst(const struct dirent *entry)
{
    return fnmatch(DATA_PATTERN, entry->d_name, 0) == 0;
}

/* A name starts with its time. */
static int by_order_of_deletion(const struct dirent **a, const struct dirent **b)
{
    const int worth = (int)worth_of((*a)->d_name) - (int)worth_of((*b)->d_name);
    return worth != 0 ? worth : strcmp((*a)->d_name, (*b)->d_name);
}

static uint64_t cost_on_disk(int directory, const char *name)
{
    struct stat status;
    return fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0
               ? cost_of((uint64_t)status.st_size)
               : 0;
}

static bool delete_burst(int directory, const char *data_name)
{
    char meta_name[NAME_MAX + 1];
    snprintf(meta_name, sizeof meta_name, "%.*smeta", (int)(strlen(data_name) - strlen("data")),
             data_name);
    unlinkat(directory, meta_name, 0);
    return unlinkat(directory, data_name, 0) == 0;
}

/* Counts afresh, since the user may have taken files away. */
static void prune(struct burst_folder *folder, uint64_t target_bytes, enum worth highest)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder->directory, &entries, is_burst, by_order_of_deletion);
    const int directory = open(folder->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    folder->used_bytes = 0;
    for (int i = 0; i < count && directory >= 0; i++) {
        folder->used_bytes += cost_on_disk(directory, entries[i]->d_name);
    }
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (folder->used_bytes > target_bytes && directory >= 0 && worth_of(name) <= highest) {
            const uint64_t cost = cost_on_disk(directory, name);
            folder->used_bytes -= delete_burst(directory, name) ? cost : 0;
        }
        free(entries[i]);
    }
    free(entries);
    if (directory >= 0) {
        close(directory);
    }
}

bool burst_folder_open(struct burst_folder *folder, const char *directory, uint64_t limit_bytes,
                       struct error *error)
{
    if (snprintf(folder->directory, sizeof folder->directory, "%s", expand_home(directory).text) >=
        (int)sizeof folder->directory) {
        return fail(error, "--save-bursts: the path is too long");
    }
    folder->limit_bytes = limit_bytes;
    char inside[PATH_MAX];
    snprintf(inside, sizeof inside, "%s/", folder->directory);
    make_parent_directories(inside, 0777);
    if (access(inside, W_OK | X_OK) != 0) {
        return fail(error, "--save-bursts: cannot write in %s: %s", directory, strerror(errno));
    }
    prune(folder, UINT64_MAX, WORTH_UNDECODED);
    return true;
}

bool burst_folder_make_room(struct burst_folder *folder, uint64_t data_bytes, const char *kind)
{
    const uint64_t cost = cost_of(data_bytes);
    if (cost > folder->limit_bytes) {
        return false;
    }
    const uint64_t target_bytes = folder->limit_bytes - cost;
    if (folder->used_bytes > target_bytes) {
        prune(folder, target_bytes, worth_of(kind));
    }
    if (folder->used_bytes > target_bytes) {
        return false;
    }
    folder->used_bytes += cost;
    return true;
}

void burst_folder_name(const struct burst_folder *folder, double utc_s,
                       const struct burst_label *label, char path[PATH_MAX])
{
    struct tm date = {0};
    int millisecond = 0;
    char time[] = "00000000T000000";
    if (utc_to_date(utc_s, &date, &millisecond) || utc_to_date(utc_now(), &date, &millisecond)) {
        strftime(time, sizeof time, "%Y%m%dT%H%M%S", &date);
    }
    char copy[16] = "";
    unsigned copies = 1;
    do {
        snprintf(path, PATH_MAX, "%s/burst_%s.%03dZ_%.23s_%.12s%s.sigmf-meta", folder->directory,
                 time, millisecond, label->name, label->kind, copy);
        snprintf(copy, sizeof copy, "_%u", ++copies);
    } while (access(path, F_OK) == 0);
}
