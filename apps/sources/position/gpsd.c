/* libgps is not used: its gps_open cannot be given a time limit, and its structures change with
 * each release of gpsd, while the JSON does not. */
#include "apps/sources/position/gpsd.h"

#include "util/connection.h"
#include "util/thread.h"
#include "util/utc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { DEFAULT_PORT = 2947 };

/* A server that vanishes, as when a phone leaves the Wi-Fi, never closes the connection. */
enum { SILENCE_TIMEOUT_S = 10 };

#define ANSWER_S 3.0
#define RETRY_S 1.0

struct gpsd {
    struct connection connection; /* cancelled once the client is no longer wanted */
    bool told_of_failure;

    pthread_mutex_t mutex; /* guards the rest */
    struct gpsd_stream stream;
};

bool gpsd_parse_address(const char *address, struct endpoint *endpoint, struct error *error)
{
    const char *host = after_scheme(address, "gpsd://");
    host = host != NULL ? host : address;
    if (strspn(host, "0123456789") == strlen(host)) {
        return fail(error, "expected HOST or HOST:PORT, such as localhost:%d", DEFAULT_PORT);
    }
    return endpoint_parse(host, strlen(host), DEFAULT_PORT, endpoint, error);
}

static void watch(struct gpsd *gpsd, struct error *error)
{
    static const char request[] = "?WATCH={\"enable\":true,\"json\":true};\n";
    send(gpsd->connection.socket, request, sizeof request - 1, MSG_NOSIGNAL);
    const double began_s = monotonic_now();
    bool greeted = false;
    while (greeted || monotonic_now() - began_s < SILENCE_TIMEOUT_S) {
        char bytes[GPSD_MAX_LINE_BYTES];
        const ssize_t count = connection_read(&gpsd->connection, bytes, sizeof bytes,
                                              monotonic_now() + SILENCE_TIMEOUT_S);
        if (count <= 0) {
            fail(error, "%s",
                 count == 0           ? "it closed the connection"
                 : errno == ETIMEDOUT ? "it sends nothing; is its GPS receiver plugged in?"
                                      : strerror(errno));
            break;
        }
        const double now_s = monotonic_now();
        pthread_mutex_lock(&gpsd->mutex);
        const struct gpsd_stream *stream = &gpsd->stream;
        gpsd_stream_execute(&gpsd->stream, bytes, (size_t)count, now_s);
        greeted = stream->greeted;
        const bool has_fix = stream->count > 0 && stream->points[stream->count - 1].time_s == now_s;
        pthread_mutex_unlock(&gpsd->mutex);
        if (has_fix && gpsd->told_of_failure) {
            gpsd->told_of_failure = false;
            notice("--gpsd: connected, and it has a fix");
        }
    }
    if (!greeted) {
        fail(error, "the server does not answer as gpsd does; check the port");
    }
}

static void free_client(struct gpsd *gpsd)
{
    pthread_mutex_destroy(&gpsd->mutex);
    free(gpsd);
}

static void *run(void *context)
{
    struct gpsd *gpsd = context;
    for (bool wanted = true; wanted;) {
        struct error error;
        struct error cause;
        if (connection_open(&gpsd->connection, ANSWER_S, NULL, NULL, &cause) == 0) {
            watch(gpsd, &error);
            connection_close(&gpsd->connection);
        } else {
            fail(&error, "cannot connect: %s", cause.text);
        }
        pthread_mutex_lock(&gpsd->mutex);
        gpsd_stream_break(&gpsd->stream);
        pthread_mutex_unlock(&gpsd->mutex);
        wanted = !atomic_load(&gpsd->connection.cancelled);
        if (wanted && !gpsd->told_of_failure) {
            gpsd->told_of_failure = true;
            notice("--gpsd: %s port %d: %s (trying again until it works)",
                   gpsd->connection.endpoint.host, gpsd->connection.endpoint.port, error.text);
        }
        sleep_for(wanted ? RETRY_S : 0);
    }
    free_client(gpsd);
    return NULL;
}

struct gpsd *gpsd_create(const char *address, struct error *error)
{
    struct gpsd *gpsd = calloc(1, sizeof *gpsd);
    if (gpsd == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    gpsd->connection.socket = -1;
    pthread_mutex_init(&gpsd->mutex, NULL);
    pthread_t thread;
    if (gpsd_parse_address(address, &gpsd->connection.endpoint, error) &&
        (thread_start(&thread, run, gpsd) || fail(error, "cannot start a thread"))) {
        pthread_detach(thread);
        return gpsd;
    }
    free_client(gpsd);
    return NULL;
}

/* Nothing can interrupt the look-up of a name, so the thread is not waited for, and frees all. */
void gpsd_destroy(struct gpsd *gpsd)
{
    if (gpsd != NULL) {
        atomic_store(&gpsd->connection.cancelled, true);
    }
}

struct neighbours gpsd_neighbours(struct gpsd *gpsd, double time_s)
{
    pthread_mutex_lock(&gpsd->mutex);
    const struct neighbours found =
        track_neighbours(gpsd->stream.points, gpsd->stream.count, time_s);
    pthread_mutex_unlock(&gpsd->mutex);
    return found;
}
