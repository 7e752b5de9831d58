#include "apps/station/haste.h"

#include <math.h>
#include <string.h>

/* Two readings of one burst begin closer together than this. */
#define SAME_BURST_S 0.2
/* A long message, at the slowest bit rate of T.001. */
#define LONGEST_FGB_S 0.526

struct reading {
    const struct haste *haste;
    const struct receiver_config *config;
};

static void on_frame(void *context, const struct frame *received, const struct excerpt *excerpt)
{
    const struct reading *reading = context;
    const struct haste *haste = reading->haste;
    const double length_s = (double)haste->count / reading->config->rate_hz;
    const bool lacks_start = haste->start_s > SAME_BURST_S && received->offset_s < SAME_BURST_S;
    const bool may_go_on = !received->complete && received->offset_s + LONGEST_FGB_S > length_s;
    if (!lacks_start && (haste->even_parts || !may_go_on)) {
        struct frame frame = *received;
        struct excerpt moved = *excerpt;
        frame.offset_s += haste->start_s;
        moved.offset_s += haste->start_s;
        reading->config->on_frame(reading->config->context, &frame, &moved);
    }
}

void haste_read(const struct haste *haste, const struct receiver_config *config)
{
    struct reading reading = {.haste = haste, .config = config};
    struct receiver_config own = *config;
    own.on_frame = on_frame;
    own.on_spectrum = NULL;
    own.on_undecoded = NULL;
    own.on_candidate = NULL;
    own.context = &reading;
    const char *why = "";
    struct receiver *receiver = receiver_create(&own, &why);
    if (receiver != NULL) {
        receiver_execute(receiver, haste->samples, haste->count);
        receiver_flush(receiver);
        receiver_destroy(receiver);
    }
}

static bool adds_nothing(const struct frame *frame, const struct frame *earlier)
{
    const bool all_sure =
        frame->complete && !frame->unprotected_bits_unsure && !earlier->unprotected_bits_unsure;
    return frame->generation == earlier->generation && (earlier->complete || !frame->complete) &&
           memcmp(frame->bits, earlier->bits, all_sure ? BITS_SIZE : FGB_FIELD1_LAST + 1) == 0;
}

bool frame_memory_add(struct frame_memory *memory, const struct frame *frame, bool hastened)
{
    for (size_t i = 0; i < memory->count && i < REMEMBERED_FRAMES; i++) {
        const struct remembered_frame *earlier = &memory->frames[i];
        if ((hastened || earlier->hastened) &&
            fabs(earlier->frame.offset_s - frame->offset_s) < SAME_BURST_S &&
            adds_nothing(frame, &earlier->frame)) {
            return false;
        }
    }
    memory->frames[memory->count++ % REMEMBERED_FRAMES] =
        (struct remembered_frame){.frame = *frame, .hastened = hastened};
    return true;
}
