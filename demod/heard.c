#include "demod/heard.h"

#include <math.h>
#include <string.h>

/* After a burst's end: by then its strongest reading has been found. */
static const double wait_s = 0.35;
/* Longer than a search ever looks back. */
static const double memory_s = 3;
/* An image keeps its burst's timing, and is much weaker. */
static const double image_timing_s = 0.2e-3;
static const double image_ratio_db = 15;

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

/* A garbled image could otherwise pass for a second beacon. */
static bool is_image_of(const struct frame *weak, const struct frame *strong)
{
    return weak->generation == GENERATION_FGB &&
           fabs(weak->offset_s - strong->offset_s) < image_timing_s &&
           fabs(weak->bit_rate_hz / strong->bit_rate_hz - 1) * weak->duration_s < image_timing_s &&
           weak->cn0_dbhz < strong->cn0_dbhz - image_ratio_db && weak->error_probability > 1e-9;
}

static bool is_better(const struct frame *a, const struct frame *b)
{
    return a->complete != b->complete ? a->complete : a->cn0_dbhz > b->cn0_dbhz;
}

bool heard_add(struct heard *heard, const struct frame *frame)
{
    for (struct heard_entry *entry = heard->entries; entry < heard->entries + heard->count;
         entry++) {
        if (entry->frame.generation != frame->generation) {
            continue;
        }
        const bool same = same_message(frame, &entry->frame);
        if (same || is_image_of(frame, &entry->frame)) {
            if (same && !entry->released && is_better(frame, &entry->frame)) {
                entry->frame = *frame;
            }
            heard->rejected[REJECTION_DUPLICATE]++;
            return false;
        }
    }
    if (heard->count == HEARD_CAPACITY) {
        heard->rejected[REJECTION_OVERLOADED]++;
        return false;
    }
    heard->entries[heard->count++] = (struct heard_entry){*frame, false};
    return true;
}

bool heard_release(struct heard *heard, double now_s, struct frame *frame)
{
    struct heard_entry *earliest = NULL;
    for (size_t i = 0; i < heard->count;) {
        struct heard_entry *entry = &heard->entries[i];
        if (entry->released && now_s > end_s(&entry->frame) + memory_s) {
            *entry = heard->entries[--heard->count];
            continue;
        }
        if (!entry->released && now_s >= end_s(&entry->frame) + wait_s &&
            (earliest == NULL || entry->frame.offset_s < earliest->frame.offset_s)) {
            earliest = entry;
        }
        i++;
    }
    if (earliest != NULL) {
        earliest->released = true;
        *frame = earliest->frame;
    }
    return earliest != NULL;
}
