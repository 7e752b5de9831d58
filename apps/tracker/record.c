#include "apps/tracker/record.h"

const char *const record_type_names[RECORD_TYPE_COUNT] = {
    [RECORD_FRAME] = "frame",       [RECORD_ALERT] = "alert",       [RECORD_STATUS] = "status",
    [RECORD_MESSAGE] = "message",   [RECORD_ERROR] = "error",       [RECORD_FAULT] = "fault",
    [RECORD_DELIVERY] = "delivery", [RECORD_LOCATION] = "location", [RECORD_BEARING] = "bearing",
};

const char *const alert_event_names[ALERT_EVENT_COUNT] = {
    [ALERT_NEW] = "new",
    [ALERT_CONFIRMED] = "confirmed",
    [ALERT_FIRST_POSITION] = "first_position",
    [ALERT_FINER_POSITION] = "finer_position",
    [ALERT_MOVED] = "moved",
    [ALERT_CONFLICT] = "conflict",
    [ALERT_CANCELLED] = "cancelled",
    [ALERT_REACTIVATED] = "reactivated",
    [ALERT_IN_RANGE] = "in_range",
    [ALERT_SILENT] = "silent",
    [ALERT_HEARD_AGAIN] = "heard_again",
    [ALERT_LOCATED] = "located",
    [ALERT_RELOCATED] = "relocated",
    [ALERT_LOCATION_WITHDRAWN] = "location_withdrawn",
};

static const char *const event_phrases[ALERT_EVENT_COUNT] = {
    [ALERT_NEW] = "new beacon",
    [ALERT_CONFIRMED] = "confirmed by a second burst",
    [ALERT_FIRST_POSITION] = "first position",
    [ALERT_FINER_POSITION] = "finer position",
    [ALERT_MOVED] = "moved",
    [ALERT_CONFLICT] = "conflicting position",
    [ALERT_CANCELLED] = "cancelled",
    [ALERT_REACTIVATED] = "active again after a cancellation",
    [ALERT_IN_RANGE] = "now within the range that notifies",
    [ALERT_SILENT] = "fallen silent, without a cancellation",
    [ALERT_HEARD_AGAIN] = "heard again after a silence",
    [ALERT_LOCATED] = "location computed",
    [ALERT_RELOCATED] = "computed location changed",
    [ALERT_LOCATION_WITHDRAWN] = "computed location withdrawn",
};

struct record record_begin(enum record_type type, struct moment time, const char *source)
{
    return (struct record){.type = type,
                           .time = time,
                           .source = source,
                           .station = PLACE_UNKNOWN,
                           .fix = fix_none(),
                           .gain_db = NAN};
}

void record_set_fix(struct record *record, struct fix fix)
{
    record->fix = fix;
    record->station = fix_usable_place(&fix);
}

const char *alert_event_phrase(enum alert_event event)
{
    return event_phrases[event];
}

const char *const destination_state_names[DESTINATION_STATE_COUNT] = {
    [DESTINATION_OK] = "ok", [DESTINATION_FAILING] = "failing", [DESTINATION_CLOSED] = "closed"};

const char *const effort_keys[EFFORT_COUNT + 1] = {[EFFORT_NORMAL] = "normal",
                                                   [EFFORT_HALF] = "half",
                                                   [EFFORT_QUARTER] = "quarter",
                                                   [EFFORT_LOW] = "low",
                                                   [EFFORT_FGB_ONLY] = "fgb-only"};

enum answer record_is_doubtful(const struct record *record)
{
    if (record->frame != NULL) {
        return frame_is_doubtful(record->frame) ? ANSWER_YES : ANSWER_NO;
    }
    return record->message->doubtful ? ANSWER_YES : record->message->reception_doubtful;
}

struct place message_place(const struct message *message)
{
    if (!message_has_position(message)) {
        return PLACE_UNKNOWN;
    }
    return (struct place){message->position.latitude_deg, message->position.longitude_deg};
}

struct course record_course(const struct record *record)
{
    return course_between(record->station, message_place(record->message));
}
