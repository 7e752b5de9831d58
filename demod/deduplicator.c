#include "demod/deduplicator.h"

#include "demod/copies.h"

#include <math.h>
#include <string.h>

/* After a burst's end: by then its strongest reading has been found. */
static const double wait_s = 0.35;
/* A weak copy may show only late in the burst. This is as long as the 0.7 s of
 * demod/receiver_config.h allows, since the band comes 20 ms at a time and its filters lag. */
static const double relayed_wait_s = 0.67;
/* By then a stronger burst that lay over it has been cancelled, and the search has gone back. */
static const double undecoded_wait_s = 1.5;
/* Longer than a search ever looks back. */
static const double memory_s = 3;
/* Two looks at one FGB can be this far apart, if it fades fast. */
static const double same_carrier_hz = 300;

static double end_s(const struct frame *frame)
{
    return frame->offset_s + frame->duration_s;
}

static bool same_message(const struct frame *a, const struct frame *b)
{
    /* Self-test SGBs may follow each other with no gap. */
    const size_t compared = a->generation == GENERATION_FGB ? FGB_FIELD1_LAST + 1 : BITS_SIZE;
    return a->mode == b->mode && memcmp(a->bits, b->bits, compared) == 0 &&
           fabs(a->offset_s - b->offset_s) < a->duration_s / 2;
}

static bool same_place(const struct frame *a, const struct frame *b)
{
    return a->generation == b->generation && fabs(a->offset_s - b->offset_s) < a->duration_s / 2 &&
           (a->generation == GENERATION_SGB ||
            fabs(a->frequency_hz - b->frequency_hz) < same_carrier_hz);
}

static bool is_better(const struct frame *a, const struct frame *b)
{
    return a->complete != b->complete ? a->complete : a->level_dbfs > b->level_dbfs;
}

static void trace(const struct deduplicator *self, const struct candidate *candidate)
{
    if (self->on_candidate != NULL) {
        self->on_candidate(self->context, candidate);
    }
}

void deduplicator_reject(struct deduplicator *self, struct candidate *candidate, enum rejection why)
{
    candidate->rejection = why;
    self->rejected[why]++;
    trace(self, candidate);
}

/* Those that the frame explains, and any that would leave it no room. */
static void forget_undecoded(struct deduplicator *self, const struct frame *frame)
{
    for (size_t i = 0; i < self->count;) {
        const struct pending_burst *entry = &self->entries[i];
        if (!entry->decoded &&
            (same_place(frame, &entry->frame) || self->count == DEDUPLICATOR_CAPACITY)) {
            self->entries[i] = self->entries[--self->count];
        } else {
            i++;
        }
    }
}

static void hold(struct deduplicator *self, const struct frame *frame, bool decoded)
{
    struct pending_burst *entry = &self->entries[self->count++];
    *entry = (struct pending_burst){.frame = *frame, .decoded = decoded};
    if (self->relayed) {
        copies_begin(&entry->frame);
    }
}

bool deduplicator_merge(struct deduplicator *self, const struct frame *frame)
{
    forget_undecoded(self, frame);
    for (struct pending_burst *entry = self->entries; entry < self->entries + self->count;
         entry++) {
        if (entry->decoded && entry->frame.generation == frame->generation &&
            same_message(frame, &entry->frame)) {
            if (!entry->released && self->relayed) {
                copies_gather(&entry->frame, frame);
            } else if (!entry->released && is_better(frame, &entry->frame)) {
                entry->frame = *frame;
            }
            return true;
        }
    }
    return false;
}

bool deduplicator_add(struct deduplicator *self, const struct frame *frame,
                      struct candidate *candidate)
{
    candidate->stage = STAGE_DECODED;
    if (deduplicator_merge(self, frame)) {
        deduplicator_reject(self, candidate, REJECTION_DUPLICATE);
        return false;
    }
    if (self->count == DEDUPLICATOR_CAPACITY) {
        deduplicator_reject(self, candidate, REJECTION_OVERLOADED);
        return false;
    }
    hold(self, frame, true);
    candidate->accepted = true;
    trace(self, candidate);
    return true;
}

void deduplicator_add_undecoded(struct deduplicator *self, const struct frame *measurements)
{
    for (size_t i = 0; i < self->count; i++) {
        if (same_place(measurements, &self->entries[i].frame)) {
            return;
        }
    }
    if (self->count < DEDUPLICATOR_CAPACITY) {
        hold(self, measurements, false);
    }
}

bool deduplicator_release(struct deduplicator *self, double now_s, struct pending_burst *entry)
{
    const double decoded_wait_s = self->relayed ? relayed_wait_s : wait_s;
    struct pending_burst *earliest = NULL;
    for (size_t i = 0; i < self->count;) {
        struct pending_burst *held = &self->entries[i];
        if (held->released && now_s > end_s(&held->frame) + memory_s) {
            *held = self->entries[--self->count];
            continue;
        }
        if (!held->released &&
            now_s >= end_s(&held->frame) + (held->decoded ? decoded_wait_s : undecoded_wait_s) &&
            (earliest == NULL || held->frame.offset_s < earliest->frame.offset_s)) {
            earliest = held;
        }
        i++;
    }
    if (earliest != NULL) {
        earliest->released = true;
        *entry = *earliest;
    }
    return earliest != NULL;
}
