/* The destinations that the settings name, each with its format and its queue. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/formats/format.h"
#include "apps/sinks/sink.h"
#include "apps/store/outbox.h"
#include "util/shelf.h"

#include <limits.h>
#include <pthread.h>

enum audience {
    AUDIENCE_FILE,    /* or a socket: what the filters let through */
    AUDIENCE_COMMAND, /* or a URL: alerts that notify */
    AUDIENCE_BROKER,  /* those, frames, the status and faults */
    AUDIENCE_KEEPER,  /* faults */
};

struct route {
    struct routes *all;
    enum audience audience;
    const char *kind; /* as its key has it; NULL for a file or a socket */
    bool is_url;
    char name[sizeof(struct delivery_notice){0}.route];
    struct route_filter filter;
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

/* What has become of an alert on one route. */
struct receipt {
    struct moment time;
    struct delivery_notice notice;
};

/* It must not move once it is open. */
struct routes {
    const struct output_settings *settings;
    struct state *state; /* may be NULL */
    bool live;
    bool is_incomplete; /* a format could not write a record */
    char host[HOST_NAME_MAX + 1];
    pthread_mutex_t receipts_mutex;
    struct buffer receipts; /* of struct receipt, from the routes' threads */
    size_t count;
    struct route items[MAX_ROUTES];
};

/* The caller sets the first three members and zeroes the rest, and closes them even on failure. */
bool routes_open(struct routes *routes, struct error *error);

/* Any thread may call it. */
void route_add_receipt(const struct route *route, const struct parcel *parcel, bool is_delivered);

/* Those that have come since the last call. The caller frees them. */
struct buffer routes_take_receipts(struct routes *routes);

/* Delivers what is queued, for the files and sockets or else for all the others, whose receipts can
 * then still be logged. False if any record was lost. */
bool routes_finish(const struct routes *routes, bool files);
void routes_close(struct routes *routes);

/* The route with this key. Failing that, another of its kind stands in for it, by preference a new
 * one. May be NULL. */
struct route *routes_find_heir(struct routes *routes, const char *key);

/* Whether what was written for that key is in the route's format, as far as the key tells. */
bool route_reads_format_of(const struct route *route, const char *key);
