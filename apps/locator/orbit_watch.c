#include "apps/locator/orbit_watch.h"

#include "apps/sources/orbit_file.h"
#include "util/utc.h"

#include <string.h>

void orbit_watch_free(struct orbit_watch *watch)
{
    for (size_t i = 0; i < watch->paths->count; i++) {
        orbits_free(&watch->files[i].orbits);
    }
    orbits_free(&watch->all);
}

/* A pipe can be read only once. */
static bool has_changed(const struct stat *before, const struct stat *now)
{
    return !S_ISFIFO(before->st_mode) &&
           (before->st_ino != now->st_ino || before->st_size != now->st_size ||
            before->st_ctim.tv_sec != now->st_ctim.tv_sec ||
            before->st_ctim.tv_nsec != now->st_ctim.tv_nsec);
}

/* Returns whether it has new orbits. */
static bool reload(struct watched_file *file, const char *path, bool *has_failed)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        status = (struct stat){.st_size = 0};
    }
    const bool was_tried = file->was_tried;
    if (was_tried && !has_changed(&file->status, &status)) {
        return false;
    }
    file->was_tried = true;
    file->status = status;
    struct orbits orbits = {0};
    struct error error;
    if (!orbit_file_read(path, &orbits, &error)) {
        notice("%s%s", error.text,
               file->orbits.list.length > 0 ? "; its earlier orbits stay in use" : "");
        orbits_free(&orbits);
        *has_failed = true;
        return false;
    }
    if (was_tried) {
        notice("--orbits: %s has changed, and was read again", path);
    }
    orbits_free(&file->orbits);
    file->orbits = orbits;
    return true;
}

void orbit_watch_refresh(struct orbit_watch *watch)
{
    bool has_news = false;
    for (size_t i = 0; i < watch->paths->count; i++) {
        has_news |= reload(&watch->files[i], watch->paths->items[i], &watch->has_failed);
    }
    if (has_news) {
        orbits_free(&watch->all);
        for (size_t i = 0; i < watch->paths->count; i++) {
            orbits_add(&watch->all, &watch->files[i].orbits);
        }
        memset(watch->warned_utc_s, 0, sizeof watch->warned_utc_s);
    }
}

static void warn_of_age(const struct orbit *nearest, const char *system, double utc_s)
{
    const double age_s = utc_s - nearest->epoch_utc_s;
    struct buffer age = {0};
    duration_format(&age, fabs(age_s));
    notice("--orbits: those of %s are %s %s, which %s; %s", system, buffer_text(&age),
           age_s > 0 ? "old" : "later than the bursts",
           fabs(age_s) > orbit_usable_for_s(nearest->kind) ? "is too stale to locate by"
                                                           : "is stale, and widens every radius",
           age_s > 0 ? "fetch newer ones, or check the clock"
                     : "give those of that day, or check the clock");
    buffer_free(&age);
}

void orbit_watch_review(struct orbit_watch *watch, enum satellite satellite, double utc_s)
{
    const char *system = satellite_phrase(satellite);
    const struct orbit *nearest =
        orbits_nearest(&watch->all, satellite_constellation(satellite), utc_s);
    if (!(fabs(utc_s - watch->warned_utc_s[satellite]) >= SECONDS_PER_DAY) ||
        (nearest != NULL &&
         fabs(utc_s - nearest->epoch_utc_s) <= orbit_fresh_for_s(nearest->kind))) {
        return;
    }
    watch->warned_utc_s[satellite] = utc_s;
    if (nearest != NULL) {
        warn_of_age(nearest, system, utc_s);
    } else if (watch->all.list.length > 0) {
        notice("--orbits: there is no orbit of %s among them, so its copies locate nothing",
               system);
    }
}
