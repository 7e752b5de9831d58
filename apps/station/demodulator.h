/* The receiver for one stream, of IQ or of audio. */
#pragma once

#include "apps/station/pipeline.h"

/* Start from `struct demodulator demodulator = {0};`. The calls are those of demod/receiver.h. */
struct demodulator {
    struct receiver *iq;
};

/* `config` has the callbacks, the effort, the threads, and the frequency that the user gave or NAN.
 * The stream gives the rest. */
bool demodulator_open(struct demodulator *demodulator, const struct stream *stream,
                      struct receiver_config config, struct error *error);
void demodulator_close(struct demodulator *demodulator);

void demodulator_execute(struct demodulator *demodulator, const void *samples, size_t count);
void demodulator_skip(struct demodulator *demodulator, uint64_t count);
void demodulator_flush(struct demodulator *demodulator);
void demodulator_set_effort(struct demodulator *demodulator, enum effort effort);

/* Adds its counts to `total`, except that of samples, and sets the noise floor. */
void demodulator_add_stats(const struct demodulator *demodulator, struct receiver_stats *total);
