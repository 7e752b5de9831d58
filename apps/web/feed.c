#include "apps/web/feed.h"

#include "util/utc.h"

#include <string.h>

/* The page takes a few missed ones as the loss of the receiver. */
#define STATUS_INTERVAL_S 1.0

/* What matters most goes first, so that a slow link loses only lines of the waterfall. A busy hub's
 * beacons never cease to change, so its stations have every second turn. */
static view_next *const events[EVENT_KINDS] = {view_next_beacon, view_next_alert, view_next_peer,
                                               view_next_point,  view_next_check, view_next_mark,
                                               view_next_line};

enum { PEER_EVENT = 2 };

/* After a break in the clock the status goes at once, and then every beacon, with its new age. */
static void follow_clock(struct feed *feed)
{
    const uint64_t breaks = tracker_health(feed->site->subject.tracker, monotonic_now()).breaks;
    if (breaks != feed->clock_breaks) {
        feed->clock_breaks = breaks;
        feed->status_due_s = 0;
        feed->cursors[0] = 0;
    }
}

static bool put_event(struct feed *feed)
{
    if (feed->pieces == 0) {
        view_station(&feed->piece, feed->site);
        return true;
    }
    follow_clock(feed);
    if (monotonic_now() >= feed->status_due_s) {
        feed->status_due_s = monotonic_now() + STATUS_INTERVAL_S;
        view_status(&feed->piece, feed->site);
        return true;
    }
    bool found = feed->pieces % 2 == 1 &&
                 events[PEER_EVENT](&feed->piece, feed->site, &feed->cursors[PEER_EVENT]);
    for (size_t i = 0; i < EVENT_KINDS && !found; i++) {
        found = events[i](&feed->piece, feed->site, &feed->cursors[i]);
    }
    return found;
}

static void make_event(struct feed *feed)
{
    buffer_puts(&feed->piece, "data: ");
    if (put_event(feed)) {
        buffer_puts(&feed->piece, "\n\n");
    } else {
        buffer_clear(&feed->piece);
    }
}

static void make_element(struct feed *feed)
{
    const bool is_first = feed->pieces == 0;
    buffer_puts(&feed->piece, is_first ? "[" : ",");
    feed->ended = !feed->kind->element(&feed->piece, feed->site, feed->cursors);
    if (feed->ended) {
        buffer_clear(&feed->piece);
        buffer_puts(&feed->piece, is_first ? "[]\n" : "]\n");
    }
}

/* The next alert in a file of them. A map has only those with a position or a location. */
static void make_entry(struct feed *feed, const struct format *format)
{
    if (feed->pieces == 0) {
        buffer_puts(&feed->piece, format->layout.head);
        return;
    }
    struct kept_alert kept;
    while (shelf_next_change(tracker_alerts(feed->site->subject.tracker), feed->cursors, &kept)) {
        const struct record record = kept_alert_record(&kept);
        if (format->is_log || message_has_position(record.message) ||
            location_has_place(record.location)) {
            format->write(&feed->piece, &record, &(struct view){format, .per_alert = true});
            return;
        }
    }
    buffer_puts(&feed->piece, format->layout.tail != NULL ? format->layout.tail : "");
    feed->ended = true;
}

static bool make_piece(struct feed *feed)
{
    buffer_clear(&feed->piece);
    feed->piece_sent = 0;
    if (feed_is_stream(feed->kind)) {
        make_event(feed);
    } else if (feed->kind->element != NULL) {
        make_element(feed);
    } else if (feed->kind->format != NULL) {
        make_entry(feed, feed->kind->format);
    } else {
        feed->kind->object(&feed->piece, feed->site);
        buffer_puts(&feed->piece, strchr(buffer_text(&feed->piece), '\n') != NULL ? "" : "\n");
        feed->ended = true;
    }
    feed->pieces++;
    if (feed->piece.failed) {
        buffer_clear(&feed->piece);
        feed->ended = true;
    }
    return feed->piece.length > 0;
}

size_t feed_read(struct feed *feed, char *bytes, size_t size)
{
    size_t filled = 0;
    while (filled < size &&
           (feed->piece_sent < feed->piece.length || (!feed->ended && make_piece(feed)))) {
        const size_t left = feed->piece.length - feed->piece_sent;
        const size_t count = left < size - filled ? left : size - filled;
        memcpy(bytes + filled, feed->piece.data + feed->piece_sent, count);
        feed->piece_sent += count;
        filled += count;
    }
    return filled;
}
