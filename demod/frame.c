#include "demod/frame.h"

#include "decoder/decode.h"

#include <math.h>

const char *const rejection_names[REJECTION_COUNT] = {
    [REJECTION_NO_SYNC] = "no_sync",       [REJECTION_WEAK] = "weak",
    [REJECTION_UNCERTAIN] = "uncertain",   [REJECTION_DUPLICATE] = "duplicate",
    [REJECTION_OVERLOADED] = "overloaded", [REJECTION_POOR_FIT] = "poor_fit",
};

const char *const fit_names[FIT_COUNT] = {
    [FIT_GOOD] = "good", [FIT_MENDED] = "mended", [FIT_POOR] = "poor"};

double frame_odds_against_error(const struct frame *frame)
{
    const double odds = 1 / frame->error_probability;
    const double unit = pow(10, floor(log10(odds)));
    return unit * floor(odds / unit);
}

void frame_message(const struct frame *frame, struct message *message)
{
    message_from_bits(message, frame->generation, frame->mode, frame->bits,
                      frame->complete && !frame->unprotected_bits_unsure, frame->corrected_bits);
}
