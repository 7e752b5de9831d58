/* One beacon as the page has it: the bursts that were heard, and those that were due and were not.
 */
#pragma once

#include "apps/tracker/tracker.h"
#include "apps/web/trail.h"
#include "decoder/schedule.h"

enum {
    HISTORY_BURSTS = 120, /* 100 minutes of an FGB's */
    HISTORY_MISSES = 120,
    /* Half, so that a beacon that has stopped leaves the earlier misses on the map. */
    HISTORY_MISSES_IN_A_ROW = HISTORY_MISSES / 2,
};

struct sighting {
    struct moment heard;
    double cn0_dbhz;
    double level_dbfs;
    bool clipped;
    double gain_db;
    double frequency_hz;
    struct place place;   /* the best known then */
    struct place station; /* NAN without a usable fix */
};

/* The first burst that is neither heard nor missed yet. */
struct expectation {
    double clock_s; /* NAN when none is expected */
    struct repetition repetition;
    unsigned passed; /* since the last that was heard */
};

/* A plain value that can be copied. Start from zeros. Both lists have the oldest first. */
struct stored_beacon {
    struct beacon beacon;
    struct fix fix;               /* of the station, at the latest burst */
    struct repetition repetition; /* from that burst to the next */
    struct sighting history[HISTORY_BURSTS];
    size_t history_count;
    struct sighting reference; /* whose noise the levels are given against */
    struct visit missed[HISTORY_MISSES];
    size_t missed_count;
    struct expectation expected;
};

/* When and where the station could have heard a burst. */
struct watch {
    double since_s; /* it has been receiving from then on */
    struct trail trail;
};

/* Another beacon than the one that is stored starts afresh. */
void history_add_burst(struct stored_beacon *stored, const struct beacon *beacon,
                       const struct fix *fix, const struct watch *watch);

/* Notes the bursts that are overdue at `clock_s`. Returns whether there were any. */
bool history_add_misses(struct stored_beacon *stored, double clock_s, const struct watch *watch);

/* A burst's strength at the antenna, which a searcher can follow. C/N0 will not do, since it falls
 * when the gain is lowered into the converter's noise. So this is the burst's power, less its gain,
 * over the noise of the beacon's reference burst. */
struct antenna_level {
    double dbhz; /* NAN when unknown */
    bool is_lower_bound;
};
struct antenna_level history_level(const struct stored_beacon *stored,
                                   const struct sighting *sighting);
