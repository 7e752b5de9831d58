/* The body of one route for one client. It is made an object at a time, as the client reads,
 * so that a stalled client holds little memory. */
#pragma once

#include "apps/formats/format.h"
#include "apps/web/views.h"

/* A route has one object, an array of them, or a file of the alerts. The event stream has none. */
struct feed_kind {
    const char *path;
    const char *media_type;
    void (*object)(struct buffer *out, const struct site *site);
    view_next *element;
    const struct format *format;
    const char *disposition; /* of that file */
};

enum { EVENT_KINDS = 7 };

/* Start from `{.site = site, .kind = kind}`, and free the piece at the end. */
struct feed {
    const struct site *site;
    const struct feed_kind *kind;
    bool ended; /* with nothing more to read, the body is whole */

    struct buffer piece;
    size_t piece_sent;
    uint64_t pieces;
    uint64_t cursors[EVENT_KINDS]; /* any other feed needs only the first */
    double status_due_s;
    uint64_t clock_breaks;
};

static inline bool feed_is_stream(const struct feed_kind *kind)
{
    return kind->object == NULL && kind->element == NULL && kind->format == NULL;
}

/* Returns 0 at the end, and when an event stream has no news yet. */
size_t feed_read(struct feed *feed, char *bytes, size_t size);
