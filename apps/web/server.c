#include "apps/web/server.h"

#include "apps/web/routes.h"
#include "util/thread.h"
#include "util/utc.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* Of a core. A lower priority would do as well, but then a starved thread could hold the tracker's
 * lock while the receiver waits for it. */
#define LARGEST_CPU_SHARE 0.25

#define TLS_PRIORITIES "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"

enum {
    TICK_MS = 1000 / LINES_PER_S,
    IDLE_TIMEOUT_S = 10,
    CONNECTION_BYTES = 16384, /* which bounds a request's line and headers */
    /* Left to grow, the kernel's buffer would keep a slow client minutes behind. */
    SEND_BUFFER_BYTES = 65536,
    CONNECTIONS_PER_ADDRESS = WEB_MAX_CONNECTIONS - 16,
};

struct server {
    struct routes routes;
    struct MHD_Daemon *daemon;
    pthread_t thread;
    atomic_bool stopping;
};

/* The parameters are libmicrohttpd's. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload,
                                  size_t *upload_size, // NOLINT(readability-non-const-parameter)
                                  void **state)
{
    (void)version, (void)upload, (void)upload_size, (void)state;
    return routes_answer(context, connection, method, path);
}

static double thread_cpu_s(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

static void *serve(void *context)
{
    struct server *server = context;
    double tick_s = 0;
    while (!atomic_load(&server->stopping)) {
        const double before_s = thread_cpu_s();
        const bool ran = MHD_run_wait(server->daemon, TICK_MS) == MHD_YES;
        sleep_for(ran ? (thread_cpu_s() - before_s) * (1 / LARGEST_CPU_SHARE - 1) : TICK_MS / 1e3);
        if (monotonic_now() >= tick_s) {
            tick_s = monotonic_now() + TICK_MS / 1e3;
            routes_wake(&server->routes);
        }
    }
    /* libmicrohttpd must not be stopped with a connection suspended. */
    server->routes.closing = true;
    routes_wake(&server->routes);
    MHD_run(server->daemon);
    return NULL;
}

struct server *server_start(int listener, const struct site *site, struct error *error)
{
    struct server *server = calloc(1, sizeof *server);
    if (server == NULL) {
        close(listener);
        fail(error, "out of memory");
        return NULL;
    }
    server->routes.site = site;
    setsockopt(listener, SOL_SOCKET, SO_SNDBUF, &(int){SEND_BUFFER_BYTES}, sizeof(int));
    const struct credentials *tls = &site->credentials;
    const struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, WEB_MAX_CONNECTIONS, NULL},
        {MHD_OPTION_PER_IP_CONNECTION_LIMIT, CONNECTIONS_PER_ADDRESS, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_BYTES, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, NULL},
        /* Without TLS, the list ends here. */
        {tls->key != NULL ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, tls->key},
        {MHD_OPTION_HTTPS_MEM_CERT, 0, tls->certificate},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, (void *)TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    /* TLS goes with select: under epoll, a client that stalls in the handshake makes the library
     * spin. */
    const unsigned flags =
        MHD_ALLOW_SUSPEND_RESUME | (tls->key != NULL ? MHD_USE_TLS : MHD_USE_AUTO);
    server->daemon = MHD_start_daemon(flags, 0, NULL, NULL, on_request, &server->routes,
                                      MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (server->daemon == NULL || !thread_start(&server->thread, serve, server)) {
        if (server->daemon != NULL) {
            MHD_stop_daemon(server->daemon);
        }
        free(server);
        fail(error, "cannot start the page's server; the system is short of memory or threads");
        return NULL;
    }
    return server;
}

void server_stop(struct server *server)
{
    if (server != NULL) {
        atomic_store(&server->stopping, true);
        pthread_join(server->thread, NULL);
        MHD_stop_daemon(server->daemon);
        free(server);
    }
}
