/* Keeps a radio streaming. A thread of its own opens the radio, fills a ring, and reopens it with
 * back-off. The caller's thread is the watchdog, through source_read. */
#pragma once

#include "apps/sources/radio/block_ring.h"
#include "apps/sources/radio/gain_setter.h"
#include "apps/sources/radio/radio.h"

struct source_limits {
    double ring_s;
    double silence_s; /* without samples, before the stream is cancelled */
    double cancel_s;  /* for the driver to return after that, or at the end */
    double open_s;    /* for a local driver to open or close */
    double first_back_off_s;
    double last_back_off_s;
    bool waits_for_radio; /* otherwise one that cannot be opened at first is a failure */
};
extern const struct source_limits source_default_limits;

enum source_event {
    SOURCE_WAITING, /* no samples yet, but no sign of trouble */
    SOURCE_SAMPLES,
    SOURCE_LOST,   /* no samples, and the radio is being reopened; it has said why */
    SOURCE_FAILED, /* the radio never opened, or its driver is stuck; the error says which */
};

struct source;

/* Takes the radio over, even on failure, when it returns NULL. */
struct source *source_create(struct radio radio, const struct source_limits *limits,
                             struct error *error);

/* Waits a tenth of a second at most. */
enum source_event source_read(struct source *source, struct block *block, struct error *error);

/* Valid once samples have come. */
struct radio_info source_info(struct source *source);

/* These act on the stream that the caller is reading, and do nothing if it has ended. */
void source_reopen(struct source *source, const char *why);
void source_change_gain(struct source *source, double step_db);

struct gain_change source_gain_change(struct source *source);

/* The samples that wait in the ring. */
double source_backlog_s(struct source *source);

/* Closes the radio. False if its driver does not return in time: the thread is then left behind,
 * and the process should end. */
bool source_destroy(struct source *source);
