/* What samples show of themselves, where a name or a header leaves doubt. Each function judges
 * short pieces one by one, and answers only if most agree: a burst alone settles nothing. */
#pragma once

#include "apps/sources/capture/encoding.h"

/* A piece holds whole IQ pairs of every encoding. */
enum { SNIFF_PIECE_BYTES = 48 * 64, SNIFF_PIECES = 32 };

/* True if two channels cannot be I and Q: one is a copy of the other, or far weaker. */
bool sniff_is_audio(const uint8_t *bytes, size_t size, struct encoding encoding);

/* True if raw IQ is plainly of another type than `told`. */
bool sniff_other_encoding(const uint8_t *bytes, size_t size, struct encoding told,
                          struct encoding *found);
