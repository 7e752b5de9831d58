/* Where records go, and in what form. */
#pragma once

#include "apps/delivery/route_settings.h"
#include "apps/formats/sit/writer.h"
#include "apps/locator/settings.h"
#include "util/geo.h"
#include "util/text_list.h"

struct output_settings {
    struct text_list outputs; /* FORMAT[:PATH] */
    bool json;
    bool is_silent; /* standard output is left to the command */
    bool sends_test_alert;
    double test_alert_period_s; /* 0 for no scheduled ones */
    double test_alert_utc_s;    /* of any one of those */
    bool is_hub;
    bool only_tries_routes; /* of a station that may be running, from its settings */
    bool table;             /* text has the bit table with each frame */
    unsigned record_types;  /* a bit for each enum record_type that is written */
    unsigned categories;    /* a bit for each enum category that is written */
    struct place station;
    const char *gpsd_address; /* NULL unless the station moves; it overrides `station` */
    const char *track_path;   /* the same for a replay; it overrides both */
    const char *station_name;
    const char *settings_path; /* NULL unless they came from a file */

    unsigned notify_categories;
    struct notify_area notify_area;
    double forget_after_s;
    double silent_after_s;
    struct route_list routes;
    const char *command_format;
    double command_timeout_s;
    double command_retry_s; /* NAN unless it was given */
    enum { FAULTS_AS_JSON, FAULTS_AS_TEXT } fault_format;
    unsigned first_sit_number;
    struct login mqtt_login; /* for what a broker has not been given itself */
    unsigned mqtt_queue_records;

    const char *state_folder; /* NULL: nothing outlasts the run */
    const char *device;       /* with the name, it tells stations apart; may be NULL */

    struct locator_settings locating;
    struct sit_options sit;
};

static inline bool station_moves(const struct output_settings *settings)
{
    return settings->gpsd_address != NULL || settings->track_path != NULL;
}
