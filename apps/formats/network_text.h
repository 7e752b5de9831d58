/* For people to read: what comes of having several stations. Each writes whole labelled lines, or
 * nothing if there is nothing to say. */
#pragma once

#include "apps/tracker/beacon.h"

/* The strongest first. */
void network_text_hearers(struct buffer *buffer, const struct beacon *beacon);

void network_text_disagreement(struct buffer *buffer, const struct disagreement *disagreement);

void network_text_lateness(struct buffer *buffer, const struct moment *time);
