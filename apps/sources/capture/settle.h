/* Settles what a capture's samples are, from what is said about them and what they show. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "util/buffer.h"
#include "util/error.h"

/* In order of authority. */
enum fact_origin { FROM_OPTIONS, FROM_HEADER, FROM_SAMPLES, FROM_NAME, FACT_ORIGINS };

/* On success only the centre and the start can be unknown, and `account` gets a line for the user
 * on what was taken from where. A failure names the option to give. */
bool capture_settle(const struct capture_facts told[FACT_ORIGINS], struct capture_facts *facts,
                    struct buffer *account, struct error *error);

/* The two below judge short pieces one by one, and answer only if most agree: a burst alone settles
 * nothing. A piece holds whole IQ pairs of every encoding. */
enum { SNIFF_PIECE_BYTES = 48 * 64, SNIFF_PIECES = 32 };

/* True if two channels cannot be I and Q: one is a copy of the other, or far weaker. */
bool sniff_is_audio(const uint8_t *bytes, size_t size, struct encoding encoding);

/* True if raw IQ is plainly of another type than `told`. */
bool sniff_other_encoding(const uint8_t *bytes, size_t size, struct encoding told,
                          struct encoding *found);
