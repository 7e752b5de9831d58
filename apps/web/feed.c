#include "apps/web/feed.h"

#include "apps/formats/format.h"
#include "apps/tester/report.h"
#include "apps/web/views.h"
#include "util/utc.h"

#include <string.h>

/* The page takes a few missed ones as the loss of the receiver. */
#define STATUS_INTERVAL_S 1.0

typedef bool next_item(struct shelf *shelf, uint64_t *cursor, void *item);

/* These append one object, or return false. */
static bool put_beacon(struct feed *feed, next_item *next)
{
    struct track track;
    const bool found =
        next(tracker_tracks(feed->site->subject.tracker), &feed->beacon_cursor, &track);
    if (found) {
        view_beacon(&feed->piece, feed->site, &track);
    }
    return found;
}

static bool put_mark(struct feed *feed)
{
    struct mark mark;
    const bool found =
        shelf_next_change(feed->site->subject.board->marks, &feed->mark_cursor, &mark);
    if (found) {
        view_mark(&feed->piece, &mark);
    }
    return found;
}

static bool put_line(struct feed *feed)
{
    struct spectrum spectrum;
    const bool found =
        shelf_next_change(feed->site->subject.board->lines, &feed->line_cursor, &spectrum);
    if (found) {
        view_line(&feed->piece, feed->site, feed->line_cursor, &spectrum);
    }
    return found;
}

static bool put_alert(struct feed *feed)
{
    struct kept_alert kept;
    const bool found =
        shelf_next_change(tracker_alerts(feed->site->subject.tracker), &feed->alert_cursor, &kept);
    if (found) {
        view_alert(&feed->piece, &kept);
    }
    return found;
}

static bool put_point(struct feed *feed)
{
    struct route_point point;
    const bool found = tracker_next_point(feed->site->subject.tracker, &feed->point_cursor, &point);
    if (found) {
        view_point(&feed->piece, &point);
    }
    return found;
}

static bool put_check(struct feed *feed)
{
    struct inspection inspection;
    const bool found =
        shelf_next_change(feed->site->subject.board->checks, &feed->check_cursor, &inspection);
    if (found) {
        report_json(&feed->piece, &inspection);
    }
    return found;
}

static bool put_slot(struct feed *feed)
{
    return put_beacon(feed, shelf_next_place);
}

/* What matters most goes first, so that a slow link loses only lines of the waterfall. */
static bool put_event(struct feed *feed)
{
    if (feed->pieces == 0) {
        view_station(&feed->piece, feed->site);
        return true;
    }
    if (monotonic_now() >= feed->status_due_s) {
        feed->status_due_s = monotonic_now() + STATUS_INTERVAL_S;
        view_status(&feed->piece, feed->site);
        return true;
    }
    return put_beacon(feed, shelf_next_change) || put_alert(feed) || put_point(feed) ||
           put_check(feed) || put_mark(feed) || put_line(feed);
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

static void make_element(struct feed *feed, bool put(struct feed *feed))
{
    const bool is_first = feed->pieces == 0;
    buffer_puts(&feed->piece, is_first ? "[" : ",");
    feed->ended = !put(feed);
    if (feed->ended) {
        buffer_clear(&feed->piece);
        buffer_puts(&feed->piece, is_first ? "[]\n" : "]\n");
    }
}

/* The next alert in a file of them. A map has only those with a position. */
static void make_entry(struct feed *feed, const struct format *format)
{
    if (feed->pieces == 0) {
        buffer_puts(&feed->piece, format->layout.head);
        return;
    }
    struct kept_alert kept;
    while (shelf_next_change(tracker_alerts(feed->site->subject.tracker), &feed->alert_cursor,
                             &kept)) {
        const struct record record = kept_alert_record(&kept);
        if (format->is_log || message_has_position(record.message)) {
            format->write(&feed->piece, &record, &(struct view){.per_alert = true});
            return;
        }
    }
    buffer_puts(&feed->piece, format->layout.tail != NULL ? format->layout.tail : "");
    feed->ended = true;
}

static void make_object(struct feed *feed)
{
    if (feed->kind == FEED_STATION) {
        view_station(&feed->piece, feed->site);
    } else if (feed->kind == FEED_STATUS) {
        view_status(&feed->piece, feed->site);
    } else {
        const uint64_t newest = shelf_changes(feed->site->subject.board->lines);
        feed->line_cursor = newest > 0 ? newest - 1 : 0;
        if (!put_line(feed)) {
            buffer_puts(&feed->piece, "null");
        }
    }
    buffer_putc(&feed->piece, '\n');
    feed->ended = true;
}

static bool make_piece(struct feed *feed)
{
    buffer_clear(&feed->piece);
    feed->piece_sent = 0;
    switch (feed->kind) {
    case FEED_EVENTS:
        make_event(feed);
        break;
    case FEED_BEACONS:
        make_element(feed, put_slot);
        break;
    case FEED_BURSTS:
        make_element(feed, put_mark);
        break;
    case FEED_ROUTE:
        make_element(feed, put_point);
        break;
    case FEED_ALERTS:
        make_element(feed, put_alert);
        break;
    case FEED_CHECKS:
        make_element(feed, put_check);
        break;
    case FEED_ALERTS_CSV:
        make_entry(feed, &format_csv);
        break;
    case FEED_ALERTS_GPX:
        make_entry(feed, &format_gpx);
        break;
    default:
        make_object(feed);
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
    if (feed->piece_sent == feed->piece.length && (feed->ended || !make_piece(feed))) {
        return 0;
    }
    const size_t left = feed->piece.length - feed->piece_sent;
    const size_t count = left < size ? left : size;
    memcpy(bytes, feed->piece.data + feed->piece_sent, count);
    feed->piece_sent += count;
    return count;
}

void feed_free(struct feed *feed)
{
    buffer_free(&feed->piece);
}
