/* Keeps a radio streaming. A thread of its own opens the radio, fills a ring, and reopens it with
 * back-off. The caller's thread is the watchdog, through streamer_read. */
#pragma once

#include "apps/sources/radio/block_ring.h"
#include "apps/sources/radio/radio.h"

struct streamer_limits {
    double ring_s;
    double silence_s; /* without samples, before the stream is cancelled */
    double cancel_s;  /* for the driver to return after that, or at the end */
    double open_s;    /* for a local driver to open or close */
    double first_back_off_s;
    double last_back_off_s;
    bool waits_for_radio; /* otherwise one that cannot be opened at first is a failure */
};
extern const struct streamer_limits streamer_default_limits;

enum streamer_event {
    STREAMER_WAITING, /* no samples yet, but no sign of trouble */
    STREAMER_SAMPLES,
    STREAMER_LOST,   /* no samples, and the radio is being reopened; it has said why */
    STREAMER_FAILED, /* the radio never opened, or its driver is stuck; the error says which */
};

/* How the latest change of gain went. It is forgotten when the radio is closed. */
struct gain_change {
    double gain_db;
    double holds_from_s; /* for samples taken from then on, by the monotonic clock; INFINITY until
                            it is done */
    bool is_refused;
};

struct streamer;

/* Takes the radio over, even on failure, when it returns NULL. */
struct streamer *streamer_create(struct radio radio, const struct streamer_limits *limits,
                                 struct error *error);

/* Waits a tenth of a second at most. */
enum streamer_event streamer_read(struct streamer *streamer, struct block *block,
                                  struct error *error);

struct streamer_status {
    struct radio_info info; /* valid once samples have come */
    struct gain_change gain_change;
    double backlog_s; /* the samples that wait in the ring */
};
struct streamer_status streamer_status(struct streamer *streamer);

/* These act on the stream that the caller is reading, and do nothing if it has ended. */
void streamer_reopen(struct streamer *streamer, const char *why);
void streamer_change_gain(struct streamer *streamer, double step_db);

/* Closes the radio. False if its driver does not return in time: the thread is then left behind,
 * and the process should end. */
bool streamer_destroy(struct streamer *streamer);
