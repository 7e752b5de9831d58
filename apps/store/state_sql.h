/* The inside of a state. Only this folder uses it. */
#pragma once

#include "apps/store/state_file.h"
#include "util/directory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

struct state {
    struct path folder;
    char *owner; /* NULL on a visit to another's file */
    char boot_id[64];
    bool visited[STATE_MAX_FILES]; /* since a station was last seen to use it */

    pthread_mutex_t mutex; /* recursive; held from a beginning to its commit */
    struct state_file file;
    double reopen_s;
    int64_t frame_count;
    /* A new file goes on from it, since earlier tickets may be outstanding. */
    _Atomic int64_t last_ticket;

    /* The tracker whose memory is kept, and how far that has been done. NULL until it is restored.
     */
    struct tracker *tracker;
    void (*save_changes)(struct state *state);
    uint64_t track_cursor;
    uint64_t point_cursor;
    uint64_t check_cursor;

    struct worker *writer;
    pthread_mutex_t health_mutex; /* for what follows, which is written under both */
    double failing_since_s;       /* NAN while it works */
    struct error failure;
};
