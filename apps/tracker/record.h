/* What the program has to say. Every format and every destination is a view of one record. */
#pragma once

#include "apps/tracker/fix.h"
#include "apps/tracker/moment.h"
#include "apps/tracker/radio_health.h"
#include "apps/tracker/satellite.h"
#include "decoder/message.h"
#include "demod/receiver.h"
#include "locate/ground.h"

enum record_type {
    RECORD_FRAME,    /* a received burst */
    RECORD_ALERT,    /* news of a beacon, which follows the frame that brought it */
    RECORD_STATUS,   /* the receiver's health */
    RECORD_MESSAGE,  /* hex that was decoded */
    RECORD_ERROR,    /* input that could not be decoded */
    RECORD_FAULT,    /* the radio or a destination has been down for a while, or is back */
    RECORD_DELIVERY, /* a route has taken an alert, or it was given up */
    RECORD_LOCATION, /* where a beacon must be, by how it was received */
    RECORD_BEARING,  /* that someone has taken */
    RECORD_TYPE_COUNT,
};

/* The state keeps their numbers, so a new one goes at the end. */
enum alert_event {
    ALERT_NEW,
    ALERT_CONFIRMED, /* by a second burst */
    ALERT_FIRST_POSITION,
    ALERT_FINER_POSITION,
    ALERT_MOVED,
    ALERT_CONFLICT,
    ALERT_CANCELLED,
    ALERT_REACTIVATED, /* after a cancellation */
    ALERT_IN_RANGE,    /* has come within --notify-within, and has no other news */
    ALERT_SILENT,      /* it has stopped sending, or can be heard no more */
    ALERT_HEARD_AGAIN, /* after that, and has no other news */
    ALERT_LOCATED,     /* this and the next two are of a computed location */
    ALERT_RELOCATED,
    ALERT_LOCATION_WITHDRAWN,
    ALERT_EVENT_COUNT,
};

enum { ALERT_ID_SIZE = 17 };

struct alert {
    enum alert_event event;
    struct place previous;  /* the position last reported, when this one replaces it; else NAN */
    double distance_m;      /* from there */
    double silent_for_s;    /* NAN for any other event */
    char id[ALERT_ID_SIZE]; /* the same wherever and however often it is delivered */
};

enum destination_state { DESTINATION_OK, DESTINATION_FAILING, DESTINATION_CLOSED };
enum { DESTINATION_STATE_COUNT = DESTINATION_CLOSED + 1, EFFORT_COUNT = EFFORT_FGB_ONLY + 1 };

struct destination_status {
    char name[128];
    enum destination_state state;
    uint64_t waiting; /* records */
    uint64_t dropped;
    double failing_for_s; /* NAN while it works */
    char error[160];      /* "" while it works */
};

/* The outputs that can be named, and those that other options add. */
enum { MAX_DESTINATIONS = 40 };

struct fault_notice {
    const char *component; /* such as "radio", or a destination's name */
    bool is_back;
    double down_for_s;
    const char *error; /* NULL once it is back */
};

struct delivery_notice {
    char route[128];
    char alert_id[ALERT_ID_SIZE];
    char hex_id[MESSAGE_ID_SIZE];
    enum alert_event event;
    bool is_delivered;
};

enum { BEARING_ORIGIN_SIZE = 48 };

struct bearing {
    char hex_id[MESSAGE_ID_SIZE];
    struct ground_bearing line;
    char origin[BEARING_ORIGIN_SIZE]; /* "page", a file's name, or what a direction finder calls
                                         itself */
};

/* A hub's totals of its stations. */
struct network_status {
    bool is_hub;
    uint64_t stations;
    uint64_t stations_in_trouble;
    uint64_t refused_records;
    uint64_t limited_records;
};

/* Counts run from the start of the program. A measurement that is not known is NAN. */
struct status {
    double uptime_s;
    bool receiving; /* false while the source is lost or deaf */
    enum deafness deafness;
    struct gain_status gain;
    double noise_floor_dbfs_hz;
    double clipped_fraction; /* of the samples since the last status */
    double cpu_load;         /* CPU time over elapsed time since the last status; 1 is one core */
    enum effort effort;      /* in use now */
    uint64_t samples;
    uint64_t clipped_samples;
    uint64_t lost_samples;
    uint64_t reconnections;
    uint64_t frames;
    uint64_t mended_frames;
    uint64_t poor_fit_frames;
    uint64_t rejected[REJECTION_COUNT];
    uint64_t dropped_records; /* that an output did not take */
    bool clock_unset;
    bool input_ended; /* and only the page goes on */
    struct network_status network;
    size_t destination_count;
    struct destination_status destinations[MAX_DESTINATIONS];
};

struct beacon;
struct disagreement;

/* A member that does not go with the type is NULL. The pointers last for one call. */
struct record {
    enum record_type type;
    struct moment time;
    const char *source;       /* the capture or device; NULL when unknown */
    const char *station_name; /* NULL when none was given */
    struct place station;     /* that range and bearing come from; NAN with no usable fix */
    struct fix fix;           /* of the station; for a frame, at the time of its burst */

    /* Frame, message, alert and location. In the last two it is the beacon's merged message. */
    const struct message *message;

    /* Message: where a pasted alert says that the satellites placed the beacon. May be NULL. */
    const struct named_places *alert_positions;

    /* Frame and alert. */
    const struct frame *frame; /* if relayed, its frequency and drift are NAN: see its copies */
    struct downlink downlink;
    double gain_db; /* the radio's, throughout the burst; NAN when unknown or automatic */
    const struct beacon *beacon;             /* with this frame taken in */
    const struct disagreement *disagreement; /* a frame's own, an alert's latest; may be NULL */
    bool notify;    /* people are told of its category, and of a beacon there */
    bool new_point; /* the beacon's position or state calls for a mark on a map */

    bool is_via_hub;       /* it is of one of a hub's stations, whose name and place it keeps */
    bool is_crowding;      /* that station has raised so many alerts that others' go first */
    bool is_test_alert;    /* made by --test-alert, and never on the air */
    bool is_retold;        /* an alert for one route that missed it, which no frame precedes */
    bool is_bygone;        /* a frame that came too late to change its beacon */
    bool is_overruled;     /* such a frame, whose identity is a misreading of that beacon's */
    bool was_out_of_range; /* the beacon of a frame that is read back, as it was judged then */

    /* Location, and an alert if its beacon has one. A location or a bearing has its beacon too,
     * unless the tracker knows none. */
    const struct location *location;
    const struct bearing *bearing;

    const struct alert *alert;
    const struct status *status;
    const struct fault_notice *fault;
    const struct delivery_notice *delivery;

    /* Error. */
    const char *error;
    const char *input; /* the text at fault; may be NULL */
    size_t line;       /* 0 when it came from no file */
};

typedef void record_callback(void *context, const struct record *record);

/* With no station yet, and none of the members that go with the type. */
struct record record_begin(enum record_type type, struct moment time, const char *source);

/* Sets `fix`, and `station` to go with it. */
void record_set_fix(struct record *record, struct fix fix);

/* Names as the JSON has them. */
extern const char *const record_type_names[RECORD_TYPE_COUNT];
extern const char *const alert_event_names[ALERT_EVENT_COUNT];
extern const char *const destination_state_names[DESTINATION_STATE_COUNT];
extern const char *const effort_keys[EFFORT_COUNT + 1]; /* ends with NULL */

/* For people to read: "confirmed by a second burst". */
const char *alert_event_phrase(enum alert_event event);

/* Whether its frame or its message is; unknown for hex that came with no word on its reception. */
enum answer record_is_doubtful(const struct record *record);

/* A distress, or its cancellation. */
static inline bool is_of_distress(const struct message *message)
{
    return message->category == CATEGORY_DISTRESS || message->category == CATEGORY_CANCELLATION;
}

static inline bool event_is_of_location(enum alert_event event)
{
    return event == ALERT_LOCATED || event == ALERT_RELOCATED || event == ALERT_LOCATION_WITHDRAWN;
}

/* No burst brings these. Their alerts have the last burst's time and keys. */
static inline bool event_has_no_burst(enum alert_event event)
{
    return event == ALERT_SILENT || event_is_of_location(event);
}

/* An ordinary one for a record that is no alert. */
static inline enum alert_event record_event(const struct record *record)
{
    return record->alert != NULL ? record->alert->event : ALERT_NEW;
}

/* The kinds that a tracker takes. */
static inline bool record_is_of_beacon(const struct record *record)
{
    return record->type == RECORD_FRAME || record->type == RECORD_LOCATION ||
           record->type == RECORD_BEARING;
}

/* A location record, or an alert that one brought. */
static inline bool record_is_of_location(const struct record *record)
{
    return record->type == RECORD_LOCATION || event_is_of_location(record_event(record));
}

/* A record has NULL for a name that is not known, and what keeps a copy has "". */
static inline const char *text_or_empty(const char *text)
{
    return text != NULL ? text : "";
}

static inline const char *text_or_null(const char *text)
{
    return text[0] != '\0' ? text : NULL;
}

/* NAN when the message has no position. */
struct place message_place(const struct message *message);

/* From the station to the message's position. */
struct course record_course(const struct record *record);
