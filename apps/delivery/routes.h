/* The destinations that the settings name, each with its format and its queue. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/formats/format.h"
#include "apps/sinks/sink.h"
#include "apps/store/outbox.h"
#include "util/shelf.h"

#include <limits.h>

enum audience {
    AUDIENCE_FILE,    /* or a socket: what the filters let through */
    AUDIENCE_COMMAND, /* alerts that notify */
    AUDIENCE_BROKER,  /* those, their frames, the status and faults */
    AUDIENCE_KEEPER,  /* faults */
    AUDIENCE_COUNT,
};

struct route {
    enum audience audience;
    struct view view;
    struct sink *sink;
    bool has_queue;
    const char *last_refusal;

    struct state *state; /* may be NULL */
    char *key;           /* by which the state knows it. Another command or broker has another */
    bool is_new;         /* to the state, at the start */
    char *numbering;     /* by which the state knows its SIT numbers, which outlast such a change */
    unsigned long saved_sit_number;

    /* The distresses whose latest news it has not been given: a struct debt under each hex ID. NULL
     * for a route that is never told of one again: the keeper, standard output, and a log file,
     * which has the next burst anyway. */
    struct shelf *arrears;
};

/* The status has the state and the saved bursts too. */
enum { MAX_ROUTES = MAX_DESTINATIONS - 2 };

/* It must not move once it is open. */
struct routes {
    const struct output_settings *settings;
    struct state *state; /* may be NULL */
    bool live;
    bool is_incomplete; /* a format could not write a record */
    char host[HOST_NAME_MAX + 1];
    size_t count;
    struct route items[MAX_ROUTES];
};

/* The caller sets the first three members and zeroes the rest, and closes them even on failure. */
bool routes_open(struct routes *routes, struct error *error);

/* Delivers what is queued. False if any record was lost. */
bool routes_finish(const struct routes *routes);
void routes_close(struct routes *routes);

/* The route with this key. Failing that, a command stands in for a command and a broker for a
 * broker, by preference a new one. May be NULL. */
struct route *routes_find_heir(struct routes *routes, const char *key);

/* Whether what was written for that key is in the route's format, as far as the key tells. */
bool route_reads_format_of(const struct route *route, const char *key);
