/* IQ or a receiver's audio in, validated frames out (docs/algorithms.md, which also gives the
 * source of each prior and threshold). It does no I/O, reads no clock and counts time in samples.
 * Frames do not depend on how the input is cut into blocks, nor on the number of threads. One
 * thread at a time may call it, and the callbacks run on that thread. */
#pragma once

#include "demod/receiver_config.h"

struct receiver;

/* On failure returns NULL and points `why` at a constant sentence for the user. */
struct receiver *receiver_create(const struct receiver_config *config, const char **why);
void receiver_destroy(struct receiver *receiver);

/* False when the input is audio, is too narrow for an SGB, or does not hold its frequency. */
bool receiver_hears_sgb(const struct receiver *receiver);

/* `count` is in IQ pairs, or in instants of audio. Float samples may have any scale; NaN and
 * infinity count as silence. */
void receiver_execute(struct receiver *receiver, const void *samples, size_t count);

/* Accounts for `count` lost samples, so that later offsets stay right. A long gap costs no more
 * than a short one. */
void receiver_skip(struct receiver *receiver, uint64_t count);

/* Ends the input, and reports the bursts that are still pending. */
void receiver_flush(struct receiver *receiver);

void receiver_set_effort(struct receiver *receiver, enum effort effort);
struct receiver_stats receiver_stats(const struct receiver *receiver);
