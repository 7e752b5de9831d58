/* A computed location for people to read. Every form of it says that it is computed. */
#pragma once

#include "apps/tracker/location_news.h"

/* With no line end: "by satellite". */
const char *location_method_phrase(enum location_method method);

/* With no line end: "3.2 km", rounded up. */
void location_text_radius(struct buffer *buffer, double radius_m);

/* A few sentences on one line, for a map's label. */
void location_text_summary(struct buffer *buffer, const struct location *location,
                           const struct message *message);

/* With no line end: "12 copies, 5 satellites, 3 bursts, 1 station". */
void location_text_evidence(struct buffer *buffer, const struct location_evidence *evidence);

/* Lines in the style of a message's details. */
void location_text_details(struct buffer *buffer, const struct location *location,
                           const struct message *message);

/* One line, with its end. */
void bearing_text(struct buffer *buffer, const struct bearing *bearing);
