/* Encoders of the fields that take arithmetic. Positions are signed degrees. */
#pragma once

#include "synth/message.h"

struct synth_position {
    double latitude_deg;
    double longitude_deg;
};

/* Writes the position in both fields of a long FGB, or in an SGB. The layout follows from the
 * generation and the protocol code, so set those first. NULL gives the bits for "no fix". */
void synth_message_put_position(struct synth_message *message,
                                const struct synth_position *position);

/* Capitals, digits and spaces in modified Baudot: `width` is 6 bits, or 5 for letters alone. */
void synth_message_put_text(struct synth_message *message, unsigned first, unsigned width,
                            const char *text);
