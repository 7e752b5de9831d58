/* Sends random beacons through simulated radios, and scores what the audio receiver reports. */
#pragma once

#include "synth/fm.h"
#include "tests/demod/reception.h"

struct radio {
    const char *name;
    struct synth_fm_config fm;
    double mistuning_hz; /* the carrier is up to this far off */
    double hum;          /* amplitude of 50 Hz mains and of each of its first harmonics */
    double echo;         /* amplitude of a reflection 3 ms late, as from speaker to microphone */

    /* In SSB or CW mode only the rate and the two edges of `fm` count. The beacon's pitch is in the
     * middle of the passband, but for the mistuning. */
    enum { RADIO_FM, RADIO_USB, RADIO_LSB } mode;
};

extern const struct radio radios[];
extern const size_t radio_count;

enum { TAKE_MAX_SAMPLES = 96000, RECEIVED_MAX = 4 };

/* One second of audio with a burst in it. */
struct take {
    struct synth_burst burst;
    double rate_hz;
    size_t count;
    float audio[TAKE_MAX_SAMPLES];
};

struct received {
    size_t count;
    struct frame frames[RECEIVED_MAX]; /* the first of them */
};

/* Any message and transmitter that T.001 allows; one in four is short, and one a self-test. */
struct synth_burst trial_burst(uint64_t seed, double cn0_dbhz);

/* The burst's frequency is replaced by one that suits the radio. */
void trial_record(struct take *take, const struct radio *radio, struct synth_burst burst,
                  uint64_t seed);

/* What a sound card does to a recording, somewhere among the burst's bits. */
enum overrun {
    OVERRUN_NONE,
    OVERRUN_LOST,
    OVERRUN_LOST_BITS, /* which leaves the bit clock as it was */
    OVERRUN_LOST_LONG,
    OVERRUN_DOUBLED,
    OVERRUN_ZEROED,
    OVERRUNS
};
extern const char *const overrun_names[OVERRUNS];
void trial_overrun(struct take *take, enum overrun overrun, uint64_t seed);

/* A receiver that adds its frames to `received`. */
struct receiver *trial_receiver(double rate_hz, unsigned channels, struct received *received);

struct received trial_listen(const float *audio, size_t count, double rate_hz, unsigned channels);

/* A second frame for the burst is a wrong one. */
void trial_score(const struct synth_burst *burst, const struct received *received,
                 struct score *score);

struct score trial_run(const struct radio *radio, enum overrun overrun, double cn0_dbhz,
                       unsigned bursts, uint64_t seed);
