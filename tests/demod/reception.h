/* Plays synthetic bursts to a receiver, and holds its frames against what was sent. */
#pragma once

#include "demod/receiver.h"
#include "synth/scene.h"

enum { RECEPTION_MAX_BURSTS = 256, RECEPTION_MAX_FRAMES = 2 * RECEPTION_MAX_BURSTS };

enum sent_modes { SEND_EITHER_MODE, SEND_NORMAL, SEND_SELF_TESTS };

/* Where the radio's stream breaks. Times are those of the air. */
struct break_in_stream {
    double at_s;
    double lost_s; /* negative for samples that come twice */
    enum { BREAK_UNTOLD, BREAK_TOLD, BREAK_ZEROED } kind;
};

/* What is left as zero gets a default: 250 kS/s of cu8, centred on the band. */
struct reception {
    struct synth_scene_config scene;
    struct synth_random random;
    enum sent_modes modes;
    bool relayed;
    enum effort effort;
    unsigned threads;
    size_t block;                                        /* samples in each call to the receiver */
    double duration_s;                                   /* by default, until the last burst ends */
    struct break_in_stream breaks[RECEPTION_MAX_BURSTS]; /* in the order in which they come */
    size_t break_count;

    struct synth_burst sent[RECEPTION_MAX_BURSTS];
    size_t sent_count;
    struct synth_carrier carriers[RECEPTION_MAX_BURSTS];
    size_t carrier_count;

    struct frame frames[RECEPTION_MAX_FRAMES];
    size_t frame_count;
    double longest_delay_s; /* from the end of a burst's last copy to its report, in input time */
    struct receiver_stats stats;
    double cpu_s; /* in the receiver */
};

/* Of the whole process. */
double cpu_seconds(void);

/* The caller frees it. */
struct reception *reception_create(uint64_t seed);

/* Adds a random message from a random transmitter within the standard, for the caller to adjust. */
struct synth_burst *reception_add(struct reception *reception, enum synth_kind kind,
                                  double cn0_dbhz, double start_s);

/* Sends an earlier burst again, from a transmitter that has barely changed. */
struct synth_burst *reception_repeat(struct reception *reception, const struct synth_burst *burst,
                                     double start_s);

void reception_break(struct reception *reception, struct break_in_stream where);

void reception_run(struct reception *reception);

struct score {
    unsigned sent;
    unsigned whole;   /* with every protected bit vouched for */
    unsigned partial; /* FGBs with only their first field */
    unsigned wrong;   /* frames that vouch for something that was not sent */
    unsigned twice;
};

/* Whether all that the frame vouches for is what the burst sent. */
bool vouches_only_for(const struct frame *frame, const struct synth_burst *burst);

/* Adds the reception to the score. */
void reception_score(const struct reception *reception, struct score *score);

/* The correct frame for a burst, or NULL. */
const struct frame *reception_find(const struct reception *reception,
                                   const struct synth_burst *burst);
