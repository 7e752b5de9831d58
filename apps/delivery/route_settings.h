/* A route that the user has named, with what is said of it alone. */
#pragma once

#include "apps/sinks/login.h"
#include "apps/tracker/area.h"

/* Routes are opened, and listed in a status, in this order. */
enum route_kind {
    ROUTE_COMMAND,
    ROUTE_FAULT_COMMAND,
    ROUTE_BROKER,
    ROUTE_URL,
    ROUTE_FAULT_URL,
    ROUTE_KIND_COUNT
};

/* It narrows what --notify lets through. */
struct route_filter {
    unsigned events;     /* a bit for each enum alert_event */
    unsigned categories; /* and for each enum category */
    struct notify_area area;
};

#define ROUTE_FILTER_NONE                                                                          \
    ((struct route_filter){.events = ~0U, .categories = ~0U, .area.centre = PLACE_UNKNOWN})

/* For a frame or an alert. */
bool route_filter_passes(const struct route_filter *filter, const struct record *record);

struct route_settings {
    enum route_kind kind;
    const char *address; /* a command or a URL */
    const char *name;    /* this and the next may be NULL */
    const char *format;
    struct route_filter filter;
    struct login login;
};

enum { ROUTE_LIST_MAX = 36 };

struct route_list {
    size_t count;
    size_t latest; /* to be named, perhaps for a second time */
    struct route_settings items[ROUTE_LIST_MAX];
};

size_t route_list_count(const struct route_list *list, enum route_kind kind);

static inline bool route_kind_is_for_faults(enum route_kind kind)
{
    return kind == ROUTE_FAULT_COMMAND || kind == ROUTE_FAULT_URL;
}

bool route_list_has(const struct route_list *list, bool for_faults);

static inline bool set_has(unsigned set, unsigned member)
{
    return (set >> member & 1U) != 0;
}
