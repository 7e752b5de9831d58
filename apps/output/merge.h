/* What a beacon spreads over several messages, gathered into one. */
#pragma once

#include "decoder/message.h"

/* Fills in what `latest` does not carry from `earlier`, except for the position. */
void merge_fields(struct message *latest, const struct message *earlier);
