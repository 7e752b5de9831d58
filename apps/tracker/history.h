/* A beacon's receptions, and the bursts that were due and were not heard. */
#pragma once

#include "apps/tracker/beacon.h"
#include "apps/tracker/trail.h"
#include "decoder/schedule.h"

enum {
    HISTORY_RECEPTIONS = 120, /* 100 minutes of an FGB's, at one station */
    HISTORY_MISSES = 120,
    /* Half, so that a beacon that has stopped leaves the earlier misses on the map. */
    HISTORY_MISSES_IN_A_ROW = HISTORY_MISSES / 2,
};

/* What is kept of each reception. */
struct history_entry {
    struct moment time;
    const char *station_name; /* as a hearer's */
    struct place station;     /* NAN without a usable fix */
    double cn0_dbhz;
    double level_dbfs;
    bool clipped;
    double gain_db;
    double frequency_hz;
    struct place place; /* of the beacon */
};

/* The first burst that is neither heard nor missed yet. */
struct expectation {
    double clock_s; /* NAN when none is expected */
    struct repetition repetition;
    unsigned passed; /* since the last that was heard */
};

/* A plain value that can be copied. Both lists have the oldest first. */
struct history {
    struct history_entry entries[HISTORY_RECEPTIONS];
    size_t entry_count;
    struct history_entry reference; /* whose noise the levels are given against */
    double last_s;                  /* of the latest transmission */
    struct repetition repetition;   /* from that to the next */
    struct visit missed[HISTORY_MISSES];
    size_t missed_count;
    struct expectation expected;
};

/* When and where the station could have heard a burst. */
struct watch {
    double since_s; /* it has been receiving from then on; INFINITY while it is not */
    double last_s;
    struct trail trail;
};

/* Call it about once a second. */
void watch_take(struct watch *watch, double clock_s, const struct fix *fix, bool is_receiving);

void history_clear(struct history *history);

/* The beacon has taken the reception in already. */
void history_add(struct history *history, const struct beacon *beacon,
                 const struct arrival *arrival, const struct watch *watch);

/* Notes the bursts that are overdue at `clock_s`. Returns whether there were any. */
bool history_add_misses(struct history *history, const struct beacon *beacon, double clock_s,
                        const struct watch *watch);

/* One from before the latest is ignored. */
void history_add_miss(struct history *history, struct visit miss);

/* A burst's strength at the antenna, which a searcher can follow. C/N0 will not do, since it falls
 * when the gain is lowered into the converter's noise. So this is the burst's power, less its gain,
 * over the noise of a reference burst. */
struct antenna_level {
    double dbhz; /* NAN when unknown */
    bool is_lower_bound;
};
struct antenna_level history_level(const struct history_entry *reference,
                                   const struct history_entry *entry);

/* Whether its noise is more nearly the antenna's own. */
bool history_is_better_reference(const struct history_entry *entry,
                                 const struct history_entry *reference);

/* Of a frame record, with no name and no place of the beacon. */
struct history_entry history_entry_of(const struct record *record);
