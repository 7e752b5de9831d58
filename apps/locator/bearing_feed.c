#include "apps/locator/bearing_feed.h"

#include "util/directory.h"
#include "util/file.h"
#include "util/line_reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

/* So that a flood of other messages cannot hold the station up. */
enum { MOST_MESSAGES_AT_ONCE = 64, MAX_DATAGRAM_BYTES = 65536 };

static bool open_port(struct bearing_feed *feed, const char *url, struct error *error)
{
    struct connection *port = &feed->ports[feed->port_count];
    port->socket = -1;
    port->receives = port->shares_port = true;
    const bool is_open = socket_url_parse(url, &port->endpoint, error) &&
                         connection_open(port, 0, NULL, NULL, error) == 0;
    feed->port_count += is_open;
    return is_open;
}

static bool read_file(struct bearing_feed *feed, const char *path, struct error *error)
{
    struct buffer text = {0};
    const int cause = text_read(path, BEARING_FILE_MAX_BYTES, &text);
    buffer_blank_nuls(&text);
    bool is_whole = true;
    const bool is_read = cause == 0 ? bearing_table_parse(buffer_text(&text), path_base_name(path),
                                                          &feed->rows, &is_whole, error)
                         : cause == EFBIG
                             ? fail(error, "it is over %d MB", BEARING_FILE_MAX_BYTES >> 20)
                             : fail(error, "%s", line_failure(cause));
    buffer_free(&text);
    feed->has_failed |= !is_whole;
    return is_read;
}

static int compare_times(const void *a, const void *b)
{
    const double first_s = ((const struct taken_bearing *)a)->utc_s;
    const double second_s = ((const struct taken_bearing *)b)->utc_s;
    return (first_s > second_s) - (first_s < second_s);
}

void bearing_feed_open(struct bearing_feed *feed, const struct text_list *addresses,
                       bool opens_ports)
{
    for (size_t i = 0; i < addresses->count; i++) {
        const char *address = addresses->items[i];
        struct error error;
        if (is_url(address) && !opens_ports) {
            notice("--bearings: %s is for a station that is running; its log has what came there",
                   address);
        } else if (!(is_url(address) ? open_port : read_file)(feed, address, &error)) {
            notice("--bearings: %s: %s", address, error.text);
            feed->has_failed = true;
        }
    }
    if (feed->rows.length > 0) {
        qsort(feed->rows.data, BUFFER_COUNT(&feed->rows, struct taken_bearing),
              sizeof(struct taken_bearing), compare_times);
    }
}

void bearing_feed_close(struct bearing_feed *feed)
{
    buffer_free(&feed->rows);
    while (feed->port_count > 0) {
        connection_close(&feed->ports[--feed->port_count]);
    }
}

static bool receive(struct bearing_feed *feed, const struct connection *port, const struct fix *own,
                    struct taken_bearing *taken)
{
    char text[MAX_DATAGRAM_BYTES];
    ssize_t length = 0;
    for (int i = 0;
         i < MOST_MESSAGES_AT_ONCE && (length = recv(port->socket, text, sizeof text, 0)) >= 0;
         i++) {
        struct error error = {""};
        if (bearing_datagram_parse(text, (size_t)length, own, taken, &error)) {
            return true;
        }
        if (error.text[0] != '\0' && strcmp(error.text, feed->last_trouble.text) != 0) {
            notice("--bearings: a message was passed over: %s", error.text);
            feed->last_trouble = error;
        }
    }
    return false;
}

bool bearing_feed_next(struct bearing_feed *feed, double utc_s, const struct fix *own,
                       struct taken_bearing *taken)
{
    const struct taken_bearing *rows = BUFFER_ITEMS(&feed->rows, const struct taken_bearing);
    if (feed->next_row < BUFFER_COUNT(&feed->rows, struct taken_bearing) &&
        rows[feed->next_row].utc_s <= utc_s) {
        *taken = rows[feed->next_row++];
        return true;
    }
    for (size_t i = 0; i < feed->port_count; i++) {
        if (receive(feed, &feed->ports[i], own, taken)) {
            return true;
        }
    }
    return false;
}
