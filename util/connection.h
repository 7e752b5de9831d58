/* A TCP or UDP socket whose every wait has a time limit, and can be ended from another thread. */
#pragma once

#include "util/endpoint.h"

#include <stdatomic.h>
#include <sys/types.h>

/* Start from an endpoint and a socket of -1. Deadlines are times of monotonic_now, or INFINITY. */
struct connection {
    struct endpoint endpoint;
    bool receives;         /* the endpoint is this machine's own port, which is bound */
    bool shares_port;      /* with other programs, each of which gets every broadcast to it */
    int socket;            /* never blocks; -1 while there is none */
    atomic_bool cancelled; /* ends every wait, until it is cleared */
};

/* Connects to each of the host's addresses in turn, for `answer_s` at most, until one answers and
 * passes `trial`, which may be NULL. The name is looked up each time, since the host may have
 * moved, and nothing can interrupt that. Both return 0 or an errno value. */
int connection_open(struct connection *connection, double answer_s, int (*trial)(void *context),
                    void *context, struct error *error);

void connection_close(struct connection *connection);

/* Waits for one of poll's `events`; with none, for the deadline or a failure. */
bool connection_wait(const struct connection *connection, short events, double deadline_s);

/* As recv. It fails with ETIMEDOUT at the deadline, and when it is cancelled. */
ssize_t connection_read(const struct connection *connection, void *bytes, size_t size,
                        double deadline_s);

/* An errno value in a user's words. */
const char *connection_trouble(int cause);
