/* Many stations through one network to one reporter, with the hub's own status and faults. */
#pragma once

#include "apps/delivery/reporter.h"
#include "apps/hub/archive.h"

struct hub_config {
    const struct output_settings *outputs;
    const struct route_list *brokers; /* to follow */
    struct reporter *reporter;        /* which has been started */
    double status_interval_s;         /* 0: no status records */
    double fault_after_s;
};

struct hub;

/* Returns NULL when out of memory. All that the config points to must outlive it. */
struct hub *hub_create(const struct hub_config *config);
void hub_destroy(struct hub *hub);

/* Until SIGINT or SIGTERM. */
bool hub_follow_brokers(struct hub *hub, struct error *error);

bool hub_play(struct hub *hub, struct archive *archive, struct error *error);

/* Keeps the page up after the logs, until SIGINT or SIGTERM. */
void hub_linger(struct hub *hub);
