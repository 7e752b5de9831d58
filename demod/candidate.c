#include "demod/candidate.h"

#include "demod/stages.h"
#include "dsp/arithmetic.h"
#include "dsp/channel_model.h"

struct candidate candidate_found(enum generation generation, double offset_s, double frequency_hz,
                                 double strength)
{
    return (struct candidate){
        .generation = generation,
        .stage = STAGE_FOUND,
        .offset_s = offset_s,
        .frequency_hz = frequency_hz,
        .strength_db = decibels(strength),
        .cn0_dbhz = NAN,
        .spread_hz = NAN,
        .error_probability = NAN,
    };
}

void candidate_demodulated(struct candidate *candidate, const struct frame *frame,
                           const struct channel_model *model)
{
    candidate->stage = STAGE_DEMODULATED;
    candidate->offset_s = frame->offset_s;
    candidate->frequency_hz = frame->frequency_hz;
    candidate->cn0_dbhz = frame->cn0_dbhz;
    candidate->steady = model != NULL && channel_is_steady(model);
    candidate->spread_hz = model != NULL ? channel_spread_hz(model) : NAN;
    candidate->error_probability = frame->error_probability;
    candidate->complete = frame->complete;
    if (candidate->stages != NULL) {
        candidate->stages->frame = *frame;
    }
}

const char *candidate_reason(const struct candidate *candidate)
{
    const bool is_fgb = candidate->generation == GENERATION_FGB;
    switch (candidate->rejection) {
    case REJECTION_WEAK:
        return "it does not last like a burst";
    case REJECTION_NO_SYNC:
        return is_fgb ? "no sync word follows" : "the preambles of I and Q disagree";
    case REJECTION_UNCERTAIN:
        return "no message is probable enough";
    case REJECTION_POOR_FIT:
        return "the samples do not match its bits, as when some were lost";
    case REJECTION_DUPLICATE:
        return "it is a part, an image or another reading of a burst already seen";
    default:
        return "there were too many candidates at once";
    }
}

const char *const stage_names[STAGE_COUNT] = {
    [STAGE_FOUND] = "found",
    [STAGE_SUSTAINED] = "sustained",
    [STAGE_DEMODULATED] = "demodulated",
    [STAGE_DECODED] = "decoded",
};
