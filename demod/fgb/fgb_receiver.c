#include "demod/fgb/fgb_receiver.h"

#include "demod/fgb/cancel.h"
#include "demod/fgb/channel.h"
#include "demod/fgb/repeats.h"

#include <stdlib.h>

/* A burst this strong can hide another, and its sidebands look like carriers. */
static const double masking_dbhz = 38;
static const double longest_burst_s = 0.53;
/* The channel's filter reads a little past its end. */
static const double lookahead_s = CHANNEL_END_S + 0.001;

struct fgb_receiver {
    const struct band *band;
    struct heard *heard;
    struct fgb_search *search;
    struct fgb_demodulator *demodulator;
    struct fgb_canceller *canceller;
    struct fgb_repeats repeats;
    int64_t next_center;
};

struct fgb_receiver *fgb_receiver_create(const struct band *band, struct heard *heard)
{
    struct fgb_receiver *receiver = calloc(1, sizeof *receiver);
    if (receiver == NULL) {
        return NULL;
    }
    receiver->band = band;
    receiver->heard = heard;
    receiver->search = fgb_search_create(band);
    receiver->demodulator = fgb_demodulator_create(band);
    receiver->canceller = fgb_canceller_create(band);
    if (receiver->search == NULL || receiver->demodulator == NULL || receiver->canceller == NULL) {
        fgb_receiver_destroy(receiver);
        return NULL;
    }
    return receiver;
}

void fgb_receiver_destroy(struct fgb_receiver *receiver)
{
    if (receiver != NULL) {
        fgb_search_destroy(receiver->search);
        fgb_demodulator_destroy(receiver->demodulator);
        fgb_canceller_destroy(receiver->canceller);
        free(receiver);
    }
}

void fgb_receiver_rewind(struct fgb_receiver *receiver, int64_t sample)
{
    while (receiver->next_center > sample - band_samples(longest_burst_s)) {
        receiver->next_center -= FGB_SEARCH_HOP;
    }
}

static unsigned last_bit_of(const struct fgb_burst *burst, const struct frame *frame)
{
    const bool is_long = frame->bits[FGB_FORMAT_BIT] != 0;
    return (frame->complete ? is_long : burst->soft.long_llr > 0) ? FGB_LONG_BITS : FGB_SHORT_BITS;
}

static void describe(const struct band *band, const struct fgb_burst *burst, struct frame *frame)
{
    const double start_s = burst->bit1_s - FGB_CARRIER_S;
    const struct chirp chirp = chirp_product(&burst->chirp, &burst->carrier.chirp);
    frame->offset_s = band_seconds(burst->origin) + start_s;
    frame->duration_s = FGB_CARRIER_S + last_bit_of(burst, frame) * burst->bit_s;
    frame->frequency_hz =
        band->center_hz + chirp_frequency_hz(&chirp, start_s + frame->duration_s / 2);
    frame->drift_hz_per_s = chirp.drift_hz_per_s;
    frame->cn0_dbhz = burst->cn0_dbhz;
    frame->bit_rate_hz = 1 / burst->bit_s;
    frame->chip_rate_hz = NAN;
    frame->inverted = burst->inverted;
}

/* On its own if it can be, and else with the help of its repeats. */
static bool decode(struct fgb_receiver *self, const struct fgb_burst *burst, struct frame *frame,
                   enum rejection *why)
{
    const struct fgb_verdict verdict =
        fgb_validate_within(&burst->soft, fgb_error_limit(burst->cn0_dbhz), frame);
    *why = verdict.rejection;
    describe(self->band, burst, frame);
    if ((verdict.accepted && frame->complete) || (!verdict.accepted && *why == REJECTION_NO_SYNC)) {
        return verdict.accepted;
    }
    const struct fgb_repeat repeat = {frame->offset_s + self->band->lost_s, frame->frequency_hz,
                                      burst->soft};
    struct frame combined = *frame;
    if (!fgb_repeats_combine(&self->repeats, &repeat, &combined) ||
        (verdict.accepted && !combined.complete)) {
        return verdict.accepted;
    }
    *frame = combined;
    describe(self->band, burst, frame);
    return true;
}

/* Returns true if it has sent the search back, which makes the other candidates stale. */
static bool examine(struct fgb_receiver *self, const struct fgb_candidate *candidate)
{
    struct fgb_burst burst;
    struct frame frame;
    enum rejection why = REJECTION_WEAK;
    if (!fgb_demodulate(self->demodulator, candidate, &burst, &why) ||
        !decode(self, &burst, &frame, &why)) {
        self->heard->rejected[why]++;
        return false;
    }
    /* An unsure second field stays in the band, for a later look may do better. */
    if (frame.complete || frame.cn0_dbhz >= masking_dbhz) {
        fgb_cancel(self->canceller, &burst, frame.bits, last_bit_of(&burst, &frame));
    }
    if (!heard_add(self->heard, &frame) || frame.cn0_dbhz < masking_dbhz) {
        return false;
    }
    fgb_receiver_rewind(self, band_samples(frame.offset_s));
    return true;
}

void fgb_receiver_execute(struct fgb_receiver *receiver)
{
    while (receiver->next_center + band_samples(lookahead_s) <=
           ring_head(receiver->band->residual)) {
        struct fgb_candidates found;
        fgb_search_execute(receiver->search, receiver->next_center, &found);
        receiver->next_center += FGB_SEARCH_HOP;
        size_t examined = 0;
        while (examined < found.count && !examine(receiver, &found.list[examined])) {
            examined++;
        }
        if (examined == found.count) {
            receiver->heard->rejected[REJECTION_OVERLOADED] += found.dropped;
        }
    }
}
