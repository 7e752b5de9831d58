/* Answers the page's requests. Everything here runs on the server's thread. */
#pragma once

#include "apps/web/site.h"

#include <microhttpd.h>

/* Event streams get only some of the connections, so that the other routes still answer. */
enum { WEB_MAX_CONNECTIONS = 128, WEB_MAX_STREAMS = 80 };

struct routes {
    struct site *site;
    bool closing; /* event streams then end */
    size_t stream_count;
    struct MHD_Connection *idle[WEB_MAX_STREAMS]; /* suspended until there may be news */
    size_t idle_count;
};

enum MHD_Result routes_answer(struct routes *routes, struct MHD_Connection *connection,
                              const char *method, const char *path);

/* Lets the idle event streams look for news. */
void routes_wake(struct routes *routes);

/* The files of the page, which the build puts into the program. */
struct asset {
    const char *path; /* NULL ends the table */
    const unsigned char *bytes;
    size_t size;
};

extern const struct asset assets[];
