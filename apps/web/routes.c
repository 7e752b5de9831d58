#include "apps/web/routes.h"

#include "apps/tester/report.h"
#include "apps/web/feed.h"
#include "util/directory.h"
#include "util/number.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Whatever a beacon or a name holds, the browser runs and fetches only what is this server's. */
#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "                \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self' data:"

/* A report holds its own style, and needs nothing else. */
#define REPORT_POLICY                                                                              \
    "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; "         \
    "frame-ancestors 'none'; img-src data:"
#define POLICY_HEADER "Content-Security-Policy"

#define REPORTS_ROUTE "/reports/"

enum { BLOCK_BYTES = 4096 };

/* Less would be logged as 0, which cannot be read back. */
#define LEAST_SIGMA_DEG 0.1

#define JSON "application/json"
#define HTML "text/html; charset=utf-8"

static const struct feed_kind feeds[] = {
    {"/api/station", JSON, .object = view_station},
    {"/api/status", JSON, .object = view_status},
    {"/api/beacons", JSON, .element = view_next_slot},
    {"/api/stations", JSON, .element = view_next_peer_once},
    {"/api/bursts", JSON, .element = view_next_mark},
    {"/api/spectrum", JSON, .object = view_latest_line},
    {"/api/route", JSON, .element = view_next_point},
    {"/api/alerts", JSON, .element = view_next_alert},
    {"/api/alerts.csv", "text/csv; charset=utf-8", .format = &format_csv,
     .disposition = "attachment; filename=rx406-alerts.csv"},
    {"/api/alerts.gpx", "application/gpx+xml", .format = &format_gpx,
     .disposition = "attachment; filename=rx406-alerts.gpx"},
    {"/api/checks", JSON, .element = view_next_check},
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", .object = view_metrics},
    {"/api/events", .media_type = "text/event-stream"},
};

struct request {
    struct routes *routes;
    struct MHD_Connection *connection;
};

struct body {
    struct request request;
    struct feed feed;
};

static enum MHD_Result respond(struct request request, unsigned status, const char *media_type,
                               struct MHD_Response *response)
{
    if (response == NULL) {
        return MHD_NO;
    }
    const bool remote_tiles = request.routes->site->tiles.is_remote;
    const bool is_image = strncmp(media_type, "image/", strlen("image/")) == 0;
    const char *const headers[][2] = {
        {"Content-Type", media_type},
        {"Cache-Control", is_image ? "max-age=86400" : "no-store"},
        {POLICY_HEADER, remote_tiles ? POLICY " http: https:" : POLICY},
        {"X-Content-Type-Options", "nosniff"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Allow", "GET, HEAD"},
    };
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++) {
        if (MHD_get_response_header(response, headers[i][0]) == NULL) {
            MHD_add_response_header(response, headers[i][0], headers[i][1]);
        }
    }
    const enum MHD_Result result = MHD_queue_response(request.connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static struct MHD_Response *constant(const void *bytes, size_t size)
{
    return MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_PERSISTENT);
}

static enum MHD_Result refuse(struct request request, unsigned status, const char *why)
{
    return respond(request, status, "text/plain; charset=utf-8", constant(why, strlen(why)));
}

static ssize_t read_body(void *context, uint64_t position, char *bytes, size_t size)
{
    (void)position;
    struct body *body = context;
    struct routes *routes = body->request.routes;
    const size_t count = routes->closing ? 0 : feed_read(&body->feed, bytes, size);
    if (count > 0) {
        return (ssize_t)count;
    }
    if (body->feed.ended || routes->closing || routes->idle_count == WEB_MAX_STREAMS) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    MHD_suspend_connection(body->request.connection);
    routes->idle[routes->idle_count++] = body->request.connection;
    return 0;
}

static void free_body(void *context)
{
    struct body *body = context;
    body->request.routes->stream_count -= feed_is_stream(body->feed.kind);
    buffer_free(&body->feed.piece);
    free(body);
}

static enum MHD_Result send_feed(struct request request, const struct feed_kind *kind)
{
    const bool is_stream = feed_is_stream(kind);
    if (is_stream && request.routes->stream_count == WEB_MAX_STREAMS) {
        return refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE, "Too many pages are open.\n");
    }
    struct body *body = malloc(sizeof *body);
    if (body == NULL) {
        return MHD_NO;
    }
    *body = (struct body){request, {.site = request.routes->site, .kind = kind}};
    request.routes->stream_count += is_stream;
    struct MHD_Response *response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES,
                                                                      read_body, body, free_body);
    if (response == NULL) {
        free_body(body);
    } else if (kind->disposition != NULL) {
        MHD_add_response_header(response, "Content-Disposition", kind->disposition);
    }
    return respond(request, MHD_HTTP_OK, kind->media_type, response);
}

static enum MHD_Result send_report(struct request request, const char *hex_id)
{
    struct inspection inspection;
    if (!shelf_get(request.routes->site->subject.board->reports, hex_id, &inspection)) {
        return refuse(request, MHD_HTTP_NOT_FOUND,
                      "That beacon has sent no self-test since the station started.\n");
    }
    struct buffer text = {0};
    report_html_begin(&text);
    report_html(&text, &inspection);
    buffer_puts(&text, REPORT_HTML_END);
    struct MHD_Response *response =
        text.failed
            ? NULL
            : MHD_create_response_from_buffer(text.length, text.data, MHD_RESPMEM_MUST_COPY);
    buffer_free(&text);
    if (response != NULL) {
        MHD_add_response_header(response, POLICY_HEADER, REPORT_POLICY);
    }
    return respond(request, MHD_HTTP_OK, HTML, response);
}

static enum MHD_Result send_asset(struct request request, const struct asset *asset)
{
    const char *media_type = path_has_extension(asset->path, ".html")  ? HTML
                             : path_has_extension(asset->path, ".css") ? "text/css; charset=utf-8"
                             : path_has_extension(asset->path, ".svg")
                                 ? "image/svg+xml"
                                 : "text/javascript; charset=utf-8";
    return respond(request, MHD_HTTP_OK, media_type, constant(asset->bytes, asset->size));
}

static enum MHD_Result send_tile(struct request request, const struct tile *tile)
{
    const struct image *image = &tile->image;
    struct MHD_Response *response =
        tile->descriptor >= 0 ? MHD_create_response_from_fd64(image->size, tile->descriptor)
                              : MHD_create_response_from_buffer(image->size, (void *)image->bytes,
                                                                MHD_RESPMEM_MUST_COPY);
    if (response == NULL && tile->descriptor >= 0) {
        close(tile->descriptor);
    }
    return respond(request, MHD_HTTP_OK, image->media_type, response);
}

static enum MHD_Result send_path(struct request request, const char *path)
{
    for (size_t i = 0; i < sizeof feeds / sizeof *feeds; i++) {
        if (strcmp(path, feeds[i].path) == 0) {
            return send_feed(request, &feeds[i]);
        }
    }
    if (strncmp(path, REPORTS_ROUTE, strlen(REPORTS_ROUTE)) == 0) {
        return send_report(request, path + strlen(REPORTS_ROUTE));
    }
    for (const struct asset *asset = assets; asset->path != NULL; asset++) {
        if (strcmp(strcmp(path, "/") == 0 ? "/index.html" : path, asset->path) == 0) {
            return send_asset(request, asset);
        }
    }
    struct tile tile;
    if (strncmp(path, TILES_ROUTE, strlen(TILES_ROUTE)) == 0 &&
        tiles_open(&request.routes->site->tiles, path + strlen(TILES_ROUTE), &tile)) {
        return send_tile(request, &tile);
    }
    return refuse(request, MHD_HTTP_NOT_FOUND, "There is nothing here.\n");
}

static const char *query_value(struct request request, const char *key)
{
    return text_or_empty(
        MHD_lookup_connection_value(request.connection, MHD_GET_ARGUMENT_KIND, key));
}

static bool is_for_this_run(struct request request)
{
    const char *run = query_value(request, "run");
    return *run == '\0' || strcmp(run, request.routes->site->run) == 0;
}

static enum MHD_Result acknowledge(struct request request)
{
    int64_t id = 0;
    int64_t frame_count = 0;
    if (!parse_integer(query_value(request, "id"), &id) ||
        !parse_integer(query_value(request, "frame_count"), &frame_count)) {
        return refuse(request, MHD_HTTP_BAD_REQUEST, "Give hex_id, id and frame_count.\n");
    }
    const struct site *site = request.routes->site;
    if (!is_for_this_run(request) ||
        !tracker_acknowledge(site->subject.tracker, query_value(request, "hex_id"), (uint64_t)id,
                             (uint64_t)frame_count)) {
        return refuse(request, MHD_HTTP_NOT_FOUND, "There is no such distress.\n");
    }
    return respond(request, MHD_HTTP_NO_CONTENT, JSON, constant("", 0));
}

static bool query_number(struct request request, const char *key, double least, double most,
                         double *value)
{
    return parse_number(query_value(request, key), value) && *value >= least && *value <= most;
}

static bool query_bearing(struct request request, struct ground_bearing *line)
{
    line->sigma_deg = USUAL_BEARING_SIGMA_DEG;
    return query_number(request, "latitude", -90, 90, &line->from.latitude_deg) &&
           query_number(request, "longitude", -180, 180, &line->from.longitude_deg) &&
           query_number(request, "bearing_deg", 0, 360, &line->bearing_deg) &&
           (*query_value(request, "sigma_deg") == '\0' ||
            query_number(request, "sigma_deg", LEAST_SIGMA_DEG, 180, &line->sigma_deg));
}

/* The tracker gives a bearing to no self-test, and to no beacon that it has forgotten. */
static bool can_be_located(const struct page_subject *subject, const char *hex_id)
{
    const struct health health = tracker_health(subject->tracker, monotonic_now());
    struct shelf *tracks = tracker_tracks(subject->tracker);
    const struct track *track = NULL;
    bool found = false;
    shelf_lock(tracks);
    for (size_t i = 0; !found && (track = shelf_at(tracks, i)) != NULL; i++) {
        const struct message *message = &track->beacon.message;
        found = strcmp(message->hex_id, hex_id) == 0 && message->category != CATEGORY_SELF_TEST &&
                health.clock_s - health_silence(&health, track).since_s <= subject->forget_after_s;
    }
    shelf_unlock(tracks);
    return found;
}

static enum MHD_Result take_bearing(struct request request)
{
    const struct page_subject *subject = &request.routes->site->subject;
    const char *hex_id = query_value(request, "hex_id");
    struct bearing bearing = {.origin = "page"};
    if (!subject->takes_bearings) {
        return refuse(request, MHD_HTTP_CONFLICT,
                      "This rx406 computes no locations, so it takes no bearings. "
                      "Use the page of listen, replay or hub.\n");
    }
    if (*hex_id == '\0' || !query_bearing(request, &bearing.line)) {
        return refuse(request, MHD_HTTP_BAD_REQUEST,
                      "Give hex_id, latitude (-90 to 90), longitude (-180 to 180), "
                      "bearing_deg (0 to 360) and, if you like, sigma_deg (0.1 to 180).\n");
    }
    if (!is_for_this_run(request)) {
        return refuse(request, MHD_HTTP_NOT_FOUND, "The station has restarted.\n");
    }
    if (!can_be_located(subject, hex_id)) {
        return refuse(request, MHD_HTTP_NOT_FOUND,
                      "The station has not heard that beacon lately, or only its self-test.\n");
    }
    snprintf(bearing.hex_id, sizeof bearing.hex_id, "%s", hex_id);
    tracker_offer_bearing(subject->tracker, &bearing);
    return respond(request, MHD_HTTP_NO_CONTENT, JSON, constant("", 0));
}

static const struct {
    const char *path;
    enum MHD_Result (*act)(struct request request);
} actions[] = {{"/api/acknowledge", acknowledge}, {"/api/bearing", take_bearing}};

/* Answering at once, before any body is read, makes libmicrohttpd close the connection after it.
 * So a client can neither upload nor keep an idle connection. */
enum MHD_Result routes_answer(struct routes *routes, struct MHD_Connection *connection,
                              const char *method, const char *path)
{
    const struct request request = {routes, connection};
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    if (!web_address_accepts(&routes->site->address, host)) {
        return refuse(request, MHD_HTTP_FORBIDDEN, "Open this page as localhost or 127.0.0.1.\n");
    }
    for (size_t i = 0; i < sizeof actions / sizeof *actions; i++) {
        if (strcmp(method, "POST") == 0 && strcmp(path, actions[i].path) == 0) {
            /* A browser lets no other site's page send a header of its own choice, unless the
             * server agrees. */
            return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "X-Rx406") != NULL
                       ? actions[i].act(request)
                       : refuse(request, MHD_HTTP_FORBIDDEN, "Send the header X-Rx406.\n");
        }
    }
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        return refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, "This can only be read.\n");
    }
    return send_path(request, path);
}

void routes_wake(struct routes *routes)
{
    while (routes->idle_count > 0) {
        MHD_resume_connection(routes->idle[--routes->idle_count]);
    }
}
