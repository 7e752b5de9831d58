/* The HTTP server: one thread, with limits on what clients can take. */
#include "apps/web/page.h"

#include "apps/web/routes.h"
#include "util/hash.h"
#include "util/thread.h"
#include "util/utc.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* Of a core. A lower priority would do as well, but then a starved thread could hold the tracker's
 * lock while the receiver waits for it. */
#define LARGEST_CPU_SHARE 0.25
/* The work between rests: enough for most answers, and too little to hold the receiver up. */
#define STINT_S 0.01

#define TLS_PRIORITIES "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"

enum {
    TICK_MS = 1000 / LINES_PER_S,
    IDLE_TIMEOUT_S = 10,
    CONNECTION_BYTES = 16384, /* which bounds a request's line and headers */
    /* Left to grow, the kernel's buffer would keep a slow client minutes behind. */
    SEND_BUFFER_BYTES = 65536,
    CONNECTIONS_PER_ADDRESS = WEB_MAX_CONNECTIONS - 16,
};

struct page {
    struct site site;
    int listener; /* -1 once the daemon has it */
    struct routes routes;
    struct MHD_Daemon *daemon; /* NULL unless the thread runs */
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

static void *serve(void *context)
{
    struct page *page = context;
    double tick_s = 0;
    double rested_for_s = 0; /* the CPU time that has had its rest */
    while (!atomic_load(&page->stopping)) {
        if (MHD_run_wait(page->daemon, TICK_MS) != MHD_YES) {
            sleep_for(TICK_MS / 1e3);
        }
        const double used_s = read_clock(CLOCK_THREAD_CPUTIME_ID) - rested_for_s;
        if (used_s >= STINT_S) {
            sleep_for(used_s * (1 / LARGEST_CPU_SHARE - 1));
            rested_for_s += used_s;
        }
        if (monotonic_now() >= tick_s) {
            tick_s = monotonic_now() + TICK_MS / 1e3;
            routes_wake(&page->routes);
        }
    }
    /* libmicrohttpd must not be stopped with a connection suspended. */
    page->routes.closing = true;
    routes_wake(&page->routes);
    MHD_run(page->daemon);
    return NULL;
}

/* Even on a board with no clock, no two starts fall on one nanosecond since boot. */
static void name_run(struct site *site)
{
    char start[128];
    snprintf(start, sizeof start, "%a %a %d", read_clock(CLOCK_REALTIME), monotonic_now(),
             (int)getpid());
    snprintf(site->run, sizeof site->run, "%016" PRIX64, hash_text(start));
}

struct page *page_create(const struct page_settings *settings, const struct page_subject *subject,
                         struct error *error)
{
    struct page *page = calloc(1, sizeof *page);
    if (page == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    struct site *site = &page->site;
    site->subject = *subject;
    name_run(site);
    page->routes.site = site;
    const bool is_configured = web_address_parse(settings->address, &site->address, error) &&
                               tiles_configure(&site->tiles, settings->tiles, error) &&
                               (settings->certificate_path == NULL ||
                                credentials_read(&site->credentials, settings->certificate_path,
                                                 settings->key_path, error));
    page->listener = is_configured ? web_address_listen(&site->address, error) : -1;
    if (page->listener < 0) {
        page_destroy(page);
        return NULL;
    }
    return page;
}

bool page_serve(struct page *page, struct error *error)
{
    setsockopt(page->listener, SOL_SOCKET, SO_SNDBUF, &(int){SEND_BUFFER_BYTES}, sizeof(int));
    struct credentials *tls = &page->site.credentials;
    const struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, page->listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, WEB_MAX_CONNECTIONS, NULL},
        {MHD_OPTION_PER_IP_CONNECTION_LIMIT, CONNECTIONS_PER_ADDRESS, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_BYTES, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, NULL},
        /* Without TLS, the list ends here. */
        {*tls->key != '\0' ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, tls->key},
        {MHD_OPTION_HTTPS_MEM_CERT, 0, tls->certificate},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, (void *)TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    /* TLS goes with select: under epoll, a client that stalls in the handshake makes the library
     * spin. */
    const unsigned flags =
        MHD_ALLOW_SUSPEND_RESUME | (*tls->key != '\0' ? MHD_USE_TLS : MHD_USE_AUTO);
    page->daemon = MHD_start_daemon(flags, 0, NULL, NULL, on_request, &page->routes,
                                    MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    page->listener = -1;
    if (page->daemon != NULL && !thread_start(&page->thread, serve, page)) {
        MHD_stop_daemon(page->daemon);
        page->daemon = NULL;
    }
    if (page->daemon == NULL) {
        return fail(error,
                    "cannot start the page's server; the system is short of memory or threads");
    }
    const struct web_address *address = &page->site.address;
    const bool is_ipv6 = strchr(address->endpoint.host, ':') != NULL;
    notice("the page is at %s://%s%s%s:%d/%s", *tls->key != '\0' ? "https" : "http",
           is_ipv6 ? "[" : "", address->endpoint.host, is_ipv6 ? "]" : "", address->endpoint.port,
           address->is_loopback ? "" : " and anyone on the network can read it");
    return true;
}

void page_destroy(struct page *page)
{
    if (page == NULL) {
        return;
    }
    if (page->daemon != NULL) {
        atomic_store(&page->stopping, true);
        pthread_join(page->thread, NULL);
        MHD_stop_daemon(page->daemon);
    } else if (page->listener >= 0) {
        close(page->listener);
    }
    mbtiles_close(&page->site.tiles.file);
    free(page);
}
