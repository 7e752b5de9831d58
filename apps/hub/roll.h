/* A hub's stations: all that it keeps of each, and their faults. Only this folder uses it. */
#pragma once

#include "apps/hub/allowance.h"
#include "apps/hub/clock_check.h"
#include "apps/hub/network_config.h"
#include "apps/hub/vigil.h"
#include "apps/tracker/fault_watch.h"

/* A station sends a burst on up to four topics, one after another. */
enum { REMEMBERED_RECORDS = 64 };

enum lane { LANE_OF_RECORDS, LANE_OF_ALERTS, LANE_COUNT };

struct enrolled {
    struct peer peer;
    uint64_t id; /* as a moment's `station` */
    struct vigil vigil;
    struct clock_check clock;
    char clock_witness[PEER_NAME_SIZE]; /* of logs: the station that its clock was held against */
    bool was_called_late;

    struct allowance lanes[LANE_COUNT];
    struct allowance news;
    struct allowance faults;
    char misconduct[TROUBLE_TEXT_SIZE]; /* the latest, or "" */
    double misconduct_s;

    uint64_t recent[REMEMBERED_RECORDS]; /* hashes of its latest receptions */
    uint64_t recent_count;

    struct outage outages[TROUBLE_COUNT];
    double shown_s; /* when the tracker last got its peer */
};

struct roll {
    struct network_config config;
    struct shelf *stations; /* of struct enrolled */
};

/* False when out of memory. */
bool roll_open(struct roll *roll, const struct network_config *config);
void roll_close(struct roll *roll);

/* Adds the station if it is new. */
struct enrolled *roll_find(struct roll *roll, const char *name, struct instant now);

/* Passes on a fault record of the station, unless it has had too many. */
void roll_tell_fault(const struct roll *roll, struct enrolled *station, const struct record *record,
                     struct instant now);

/* Brings its troubles up to date, tells of faults, and shows it to the tracker. */
void roll_review(const struct roll *roll, struct enrolled *station, struct instant now);
