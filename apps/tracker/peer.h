/* What a hub knows of one of its stations. */
#pragma once

#include "apps/tracker/record.h"
#include "util/shelf.h"

enum { MAX_PEERS = 2048, PEER_NAME_SIZE = 256, TROUBLE_TEXT_SIZE = 160 };

/* Each is the `component` of a fault. The gravest come first. */
enum trouble {
    TROUBLE_STATION, /* it is offline, or has fallen silent */
    TROUBLE_RADIO,
    TROUBLE_CLOCK,
    TROUBLE_RECORDS, /* too many, or unsound ones */
    TROUBLE_COUNT,
};

extern const char *const trouble_components[TROUBLE_COUNT];

/* A plain value that can be copied. What is not known is NAN. */
struct peer {
    char name[PEER_NAME_SIZE];
    struct fix fix;
    char troubles[TROUBLE_COUNT][TROUBLE_TEXT_SIZE]; /* each cause for people, or "" */
    bool has_told_health;
    bool is_retired; /* its retained topics were cleared, and it is shown no more */
    struct moment last_word;
    double clock_ahead_s;
    double uptime_s;
    double noise_floor_dbfs_hz;
    double gain_db;
    uint64_t receptions;
    uint64_t refused; /* records that were unsound */
    uint64_t limited; /* and those that came too fast */
};

/* Its key on a shelf, from a moment's `station`. */
struct peer_key {
    char text[SHELF_KEY_SIZE];
};
struct peer_key peer_key(uint64_t station);

/* As far as is known. */
bool peer_is_listening(const struct peer *peer);

/* Its gravest, or TROUBLE_COUNT. */
enum trouble peer_trouble(const struct peer *peer);
