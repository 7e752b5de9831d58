#include "demod/candidate.h"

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
}

const char *const stage_names[STAGE_COUNT] = {
    [STAGE_FOUND] = "found",
    [STAGE_SUSTAINED] = "sustained",
    [STAGE_DEMODULATED] = "demodulated",
    [STAGE_DECODED] = "decoded",
};
