/* The JSON objects of the routes and of the event stream: docs/web.md. */
#pragma once

#include "apps/web/site.h"
#include "util/buffer.h"

/* Each appends one object, with no line end in it. */
void view_station(struct buffer *out, const struct site *site);
void view_status(struct buffer *out, const struct site *site);
void view_beacon(struct buffer *out, const struct site *site, const struct track *track);
void view_line(struct buffer *out, const struct site *site, uint64_t number,
               const struct spectrum *spectrum);
void view_mark(struct buffer *out, const struct mark *mark);
void view_alert(struct buffer *out, const struct kept_alert *kept);
void view_point(struct buffer *out, const struct route_point *point);
