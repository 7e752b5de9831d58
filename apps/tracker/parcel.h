/* A record's text, on its way to one destination. */
#pragma once

#include "apps/tracker/record.h"

/* The labels of the topics that hubs read: every frame, and the latest status. */
#define RECEPTION_LABEL "reception"
#define HEALTH_LABEL "health"
#define HEALTH_INTERVAL_S 30.0

/* What a parcel says of a distress, for a destination that lists the active ones. Stored. */
enum standing { STANDING_UNCHANGED = 0, STANDING_ACTIVE = 1, STANDING_OVER = 2 };

/* How far the story of a distress had come when it was told. */
struct edition {
    uint64_t beacon; /* the tracker's number for it; 0 for no edition */
    uint64_t frame_count;
};

struct parcel {
    char label[16]; /* the type of record; "" for a parcel that has only a standing */
    const char *data;
    size_t length;
    bool urgent;      /* a full queue drops the others first, and the state keeps it */
    bool is_crowding; /* others go first */
    bool is_fleeting; /* only the latest with this label is worth delivering, and none is owed */
    enum standing standing;
    char hex_id[MESSAGE_ID_SIZE]; /* of an alert, or whose standing it is */
    char alert_id[ALERT_ID_SIZE]; /* "" unless it is an alert that notifies */
    enum alert_event event;
    struct edition edition;
    int64_t ticket; /* by which the state knows it; 0 if it does not */
};
