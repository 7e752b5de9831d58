/* Messages to send: built field by field, drawn at random, or taken from the examples. */
#pragma once

#include "decoder/description.h"
#include "synth/random.h"

#include <stdbool.h>
#include <stddef.h>

struct synth_message {
    enum generation generation;
    enum mode mode;
    /* Laid out as in `struct frame`, so the two compare with memcmp once this is sealed. */
    uint8_t bits[BITS_SIZE];
};

/* Sets an FGB's sync bits to match. */
void synth_message_set_mode(struct synth_message *message, enum mode mode);

/* Fills in the BCH fields, and an FGB's sync bits for its mode. Call it after any change. */
void synth_message_seal(struct synth_message *message);

/* 112, 144 or 250. */
unsigned synth_message_length(const struct synth_message *message);

/* With the bit errors that its hex had: that is how to try a receiver's BCH. It must be no ID. */
struct synth_message synth_message_as_given(const struct message *message);

/* For a description that is known to be encodable; any other ends the program. */
struct synth_message synth_message_described(const struct description *description);

enum synth_kind { SYNTH_FGB_SHORT, SYNTH_FGB_LONG, SYNTH_SGB };

/* A legal, sealed message of a random protocol, identity and position. It is coded as a real
 * distress, so it is for tests and measurements only. */
struct synth_message synth_message_random(struct synth_random *random, enum synth_kind kind,
                                          enum mode mode);

/* Every example is test-coded, and sent in normal mode. */
struct synth_example {
    const char *name;
    const char *summary;
    const char *fields; /* as for `rx406 encode`, with spaces between them */
};
extern const struct synth_example synth_examples[];
extern const size_t synth_example_count;

/* Looks up a name such as "fgb" or "sgb", in any letter case. */
bool synth_message_example(const char *name, struct synth_message *message);
