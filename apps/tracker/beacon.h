/* What the transmissions of one identity have told, and which of it is news.
 *
 * A beacon is a hex ID in one category, so that a self-test never touches a distress. A
 * cancellation belongs to the distress that it ends. */
#pragma once

#include "apps/tracker/dispute.h"
#include "apps/tracker/hearers.h"
#include "apps/tracker/location_news.h"
#include "apps/tracker/merge.h"
#include "apps/tracker/record.h"
#include "apps/tracker/transmission.h"

enum { BEACON_MAX_ALERTS = 2 /* from one reception */, RECEPTION_NAME_SIZE = 256 };

/* What a frame record has besides its message. A name that is not known is "". */
struct reception {
    struct frame frame;
    struct moment time;
    struct downlink downlink;
    double gain_db;
    struct fix fix;
    bool is_via_hub;
    char source[RECEPTION_NAME_SIZE];
    char station_name[RECEPTION_NAME_SIZE];
};

/* With only its time and its station. It points into the reception. */
struct record reception_record(const struct reception *reception, enum record_type type);

/* The latest alert of a beacon that people were told of. */
struct news {
    struct alert alert;
    uint64_t frame_count; /* of the beacon then; 0 if there was no such alert */
    bool cancelled;       /* likewise */
};

/* A plain value that can be copied. */
struct beacon {
    size_t slot;     /* in the tracker; another beacon takes it over when that is full */
    uint64_t number; /* counts from 1; a beacon that returns after silence gets a new one */

    /* The latest message, with the best known position and the fields that only earlier messages
     * gave. Its category is that of the beacon's present state. */
    struct message message;
    struct earlier_fields earlier_fields;
    struct reception latest; /* the surest, of the latest transmission */

    struct moment first_heard;
    struct moment position_heard; /* unknown without a position */
    uint64_t position_number;     /* goes up when one that does not match it replaces it */
    struct position reported;     /* in the last alert that had news of it */
    struct position marked;       /* at the last point on a map */

    struct location location; /* computed, and so never a part of the message */
    struct moment located;    /* the time of its latest evidence */
    struct told_location told_location;

    uint64_t frame_count;   /* of transmissions */
    uint64_t alarmed_count; /* that count when it was new, or last reactivated */
    bool confirmed;
    bool position_confirmed;
    bool is_test_alert;
    bool cancelled;
    bool is_silent;    /* and that has been told */
    bool out_of_range; /* of the area that notifies */
    bool has_been_in_range;
    struct news news; /* in a frame record, from before that frame */

    uint64_t disagreement_count;
    struct disagreement disagreement; /* the latest */
    struct hearers hearers;           /* last, so that the unused ones take no memory */
};

void beacon_copy(struct beacon *copy, const struct beacon *beacon);

/* What one reception changed. Starts as all zeros. */
struct beacon_update {
    struct alert alerts[BEACON_MAX_ALERTS];
    size_t alert_count;
    bool new_point;
    bool is_withheld; /* from people, since the beacon is far away */
};

/* A frame record, and where it belongs among the beacon's transmissions. */
struct arrival {
    const struct record *record;
    struct transmission *transmission;
    bool is_new;                      /* it is the first reception of that one */
    bool stands;                      /* no other of them is as sure */
    bool is_late;                     /* the beacon has been heard since */
    bool is_after_end;                /* it comes in a backlog, when the beacon has stopped */
    bool is_disputed;                 /* its bits differ from those that stood */
    struct disagreement disagreement; /* if so */
    const char *station_name;         /* as a hearer's */
};

/* Forgets all but the slot, and starts with the first transmission. */
void beacon_begin(struct beacon *beacon, uint64_t number, const struct arrival *arrival,
                  struct beacon_update *update);

void beacon_follow(struct beacon *beacon, const struct transmissions *transmissions,
                   const struct arrival *arrival, struct beacon_update *update);

void beacon_note_disagreement(struct beacon *beacon, const struct disagreement *disagreement);

/* Takes a location record. */
void beacon_follow_location(struct beacon *beacon, const struct record *record,
                            struct beacon_update *update);

/* NULL if it has none. */
static inline const struct location *beacon_location(const struct beacon *beacon)
{
    return beacon->location.method != LOCATION_NONE ? &beacon->location : NULL;
}

/* After a reception or a location: whether it is in the area that notifies. */
void beacon_follow_range(struct beacon *beacon, bool is_inside, struct beacon_update *update);

/* An alert with no ID and no previous position. */
struct alert plain_alert(enum alert_event event);

/* Gives the alert its ID, which is made of what a log holds: the same frames give the same again.
 */
void alert_name(struct alert *alert, const struct record *record);

/* The record of an alert, which points into both. */
struct record beacon_alert_record(const struct beacon *beacon, const struct alert *alert);

/* The same for someone who missed the beacon's news: all of it if `is_stranger`. */
struct record beacon_retell(const struct beacon *beacon, bool is_stranger, struct alert *alert);

/* At the latest frame: the time since the position was heard, plus the age that the beacon gave
 * for it then. NAN without a position. */
double beacon_position_age_s(const struct beacon *beacon);
