/* Where an MQTT broker is and how to log in to it, from the options. */
#pragma once

#include "apps/sinks/login.h"
#include "util/endpoint.h"

#define NO_MQTT_ADVICE                                                                             \
    "this rx406 was built without MQTT; install libmosquitto-dev and build it with "               \
    "-DRX406_MQTT=ON"

/* What was not given is "". */
struct broker {
    struct endpoint endpoint;
    bool tls;
    char user[128];
    char password[PASSWORD_SIZE];
    char topic[512]; /* PREFIX/STATION */
    size_t prefix_length;
    char client_id[128];
    unsigned retained_for_s; /* how long the topic of a distress lasts by itself; 0: until it is
                                cleared */
    bool is_visitor;         /* it only tries the route, and leaves the station's presence alone */
    struct login login;      /* for the files of TLS */
};

/* Reads mqtt[s]://[USER@]HOST[:PORT][/PREFIX]. The topic is then the prefix alone. */
bool broker_parse_url(struct broker *broker, const char *url, struct error *error);

/* Also reads the password, and checks that the other files can be read. `instance` is the same at
 * each start of this station, and no other on this machine has it; it may be NULL. */
bool broker_from_settings(struct broker *broker, const char *url, struct login login,
                          const char *station_name, const char *host, const char *instance,
                          struct error *error);
