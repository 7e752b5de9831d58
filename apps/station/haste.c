#include "apps/station/haste.h"

#include <stdlib.h>

/* Longer than the 0.52 s between rtl_sdr's blocks at 250 kS/s. */
#define PAUSE_S 0.6
/* By now the rest of a burst is not coming. */
#define LONG_PAUSE_S 5.0
/* A burst that seems to begin so early in the tail may have begun before it. */
#define LEAD_S 0.2
/* A long message, at the slowest bit rate of T.001. */
#define LONGEST_FGB_S 0.526

static void on_frame(void *context, const struct frame *received, const struct excerpt *excerpt)
{
    const struct haste *haste = context;
    const struct intake *intake = haste->intake;
    struct frame frame = *received;
    struct excerpt moved = *excerpt;
    frame.offset_s += haste->start_s;
    moved.offset_s += haste->start_s;
    const double end_s = (double)intake->history.end / intake->stream.rate_hz;
    const bool lacks_start = haste->start_s > LEAD_S && received->offset_s < LEAD_S;
    const bool may_go_on = !frame.complete && frame.offset_s + LONGEST_FGB_S > end_s;
    if (!lacks_start && (haste->even_parts || !may_go_on)) {
        intake->receiver.on_frame(intake->receiver.context, &frame, &moved);
    }
}

static void hasten(struct haste *haste, bool even_parts)
{
    struct receiver_config config = haste->intake->receiver;
    config.on_frame = on_frame;
    config.on_spectrum = NULL;
    config.on_undecoded = NULL;
    config.on_candidate = NULL;
    config.explains = false;
    config.context = haste;
    const char *why = "";
    const struct sample_cutting tail = sample_history_cut(&haste->intake->history, 0, UINT64_MAX);
    struct receiver *receiver = tail.count > 0 ? receiver_create(&config, &why) : NULL;
    if (receiver != NULL) {
        haste->start_s = (double)tail.first / config.rate_hz;
        haste->even_parts = even_parts;
        haste->is_reading = true;
        receiver_execute(receiver, tail.bytes, tail.count);
        receiver_flush(receiver);
        haste->is_reading = false;
        receiver_destroy(receiver);
    }
    free(tail.bytes);
}

static bool begin(void *context, const struct intake *intake)
{
    *(struct haste *)context = (struct haste){.intake = intake, .paused_s = INFINITY};
    return !intake->stream.can_pause || intake->history.capacity > 0;
}

static void tick(void *context, const struct intake *intake)
{
    struct haste *haste = context;
    if (intake->has_ended || !intake->stream.can_pause) {
        return;
    }
    const double before_s = haste->paused_s;
    haste->paused_s = intake->unfed_s;
    if (before_s < LONG_PAUSE_S && haste->paused_s >= LONG_PAUSE_S) {
        hasten(haste, true);
    } else if (before_s < PAUSE_S && haste->paused_s >= PAUSE_S) {
        hasten(haste, false);
    }
}

struct tap haste_tap(struct haste *haste)
{
    return (struct tap){haste, begin, .tick = tick};
}

bool haste_admit(struct haste *haste, const struct frame *frame)
{
    struct moment time = moment_unknown();
    time.offset_s = frame->offset_s;
    const struct transmission heard = transmission_of(frame, &time);
    for (size_t i = 0; i < haste->frame_count && i < HASTE_FRAMES; i++) {
        if ((haste->is_reading || haste->frames[i].was_hastened) &&
            transmission_repeats(&heard, &haste->frames[i].transmission)) {
            return false;
        }
    }
    haste->frames[haste->frame_count++ % HASTE_FRAMES] =
        (struct hasty_frame){heard, haste->is_reading};
    return true;
}
