/* JSON logs of any number of stations, given in any order, as one story. They are sorted in a
 * temporary file, so that a month of them takes little memory. */
#pragma once

#include "apps/hub/network.h"
#include "util/error.h"

struct archive_config {
    char *const *paths; /* "-" is standard input */
    size_t path_count;
    double from_s; /* records outside these are left out; both NAN for none */
    double until_s;
    bool (*is_stopping)(void); /* may be NULL */
};

struct archive;

/* Reads them all, and finds the clocks that were off. Each damaged line gets a notice, and makes
 * `*is_whole` false. Returns NULL if a file cannot be read or is no log. */
struct archive *archive_create(const struct archive_config *config, bool *is_whole,
                               struct error *error);
void archive_destroy(struct archive *archive);

/* Gives the network each record in the order of their times. `on_tick` has the time between them,
 * before the network has it. It may return false, to stop. */
bool archive_play(struct archive *archive, struct network *network,
                  bool (*on_tick)(void *context, struct instant now), void *context,
                  struct error *error);

/* The same with a network of its own, whose context `on_tick` gets too. */
bool archive_play_through(struct archive *archive, const struct network_config *config,
                          bool (*on_tick)(void *context, struct instant now), struct error *error);
