/* Where an MQTT broker is and how to log in to it, from the options. */
#pragma once

#include "util/endpoint.h"

struct mqtt_settings {
    const char *url; /* NULL: no MQTT */
    const char *password;
    const char *password_file;
    const char *ca_file;
    const char *certificate_file;
    const char *key_file;
    const char *client_id;
    unsigned queue_records;
};

/* What was not given is "". */
struct broker {
    struct endpoint endpoint;
    bool tls;
    char user[128];
    char password[1024];
    char topic[512]; /* PREFIX/STATION */
    char client_id[128];
    unsigned retained_for_s; /* how long the topic of a distress lasts by itself; 0: until it is
                                cleared */
    bool is_visitor;         /* it only tries the route, and leaves the station's presence alone */
    const struct mqtt_settings *settings; /* for the files of TLS */
};

/* Reads mqtt[s]://[USER@]HOST[:PORT][/PREFIX]. The topic is then the prefix alone. */
bool broker_parse_url(struct broker *broker, const char *url, struct error *error);

/* Also reads the password, and checks that the other files can be read. `instance` is the same at
 * each start of this station, and no other on this machine has it; it may be NULL. `settings` must
 * outlive the broker. */
bool broker_from_settings(struct broker *broker, const struct mqtt_settings *settings,
                          const char *station_name, const char *host, const char *instance,
                          struct error *error);
