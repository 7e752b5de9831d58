/* The JSON objects of the routes and of the event stream: docs/web.md. */
#pragma once

#include "apps/web/site.h"
#include "util/buffer.h"

/* Each appends one object, with no line end in it. */
void view_station(struct buffer *out, const struct site *site);
void view_status(struct buffer *out, const struct site *site);
void view_latest_line(struct buffer *out, const struct site *site);

void view_metrics(struct buffer *out, const struct site *site); /* whole lines, and no JSON */

/* Appends the first of its kind after `*cursor`, which starts at 0, or returns false. */
typedef bool view_next(struct buffer *out, const struct site *site, uint64_t *cursor);
view_next view_next_beacon;                    /* each time that one changes */
view_next view_next_slot;                      /* each beacon once */
view_next view_next_peer, view_next_peer_once; /* likewise for a hub's stations */
view_next view_next_alert, view_next_point, view_next_check, view_next_mark, view_next_line;
