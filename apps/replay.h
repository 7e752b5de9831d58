/* Feeding captures to a station, for `replay` and `check`. */
#pragma once

#include "apps/options/groups.h"
#include "apps/sources/capture_source.h"

struct replay {
    struct playback playback;
    struct receiving_settings settings;
    bool realtime;
    struct station *station;
};

struct replay_tally {
    size_t replayed;
    size_t failed; /* it has said why */
};

/* Each path is a capture, a folder of them, or "-". */
struct replay_tally replay_paths(const struct replay *replay, char *const *paths, size_t count);

/* False if an output would write into one of the captures or the track; it has said so. */
bool replay_guard_paths(const struct replay *replay, char *const *paths, size_t count);

int command_replay(int argc, char **argv);
