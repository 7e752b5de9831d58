/* A burst's waveform, rebuilt from its bits, at any timing. It is cut into cells, in each of which
 * it depends only on a few symbols, so one table holds every piece of it. A few traits of the
 * transmitter decide the table, and are learned from the burst (docs/algorithms.md, "Timing an
 * arrival"). */
#pragma once

#include "demod/band.h"
#include "demod/frame.h"
#include "dsp/trend.h"

enum {
    REPLICA_MAX_RAILS = 2,
    REPLICA_MAX_ENTRIES = 1152,
    REPLICA_MAX_TRAITS = 3,
    REPLICA_CHIP_POINTS = 32,
    REPLICA_PULSE_CHIPS = 5,
    REPLICA_BLOCK = 384, /* samples: 2.5 ms, in which the channel's gain is taken to be steady */
};

/* What is believed of it beforehand, and what is possible. */
struct trait {
    double usual;
    double spread;
    double least;
    double most;
};

struct replica;

/* What sets one generation apart. */
struct replica_kind {
    unsigned rails; /* the second is half a cell late */
    unsigned patterns;
    unsigned point_bits; /* a cell has 2 to this power of points */
    unsigned trait_count;
    struct trait traits[REPLICA_MAX_TRAITS];
    enum trend_term clock_order;
    /* How far out the demodulator may be: its timing of a strong burst and of one that the fit
     * fails on, and its carrier. */
    double rough_floor_s;
    double rough_sigma_s;
    struct chirp_limits rough_carrier;

    /* Fills in the members that come before the traits. */
    void (*describe)(struct replica *replica, const struct band *band, const struct frame *frame);
    float complex (*value_at)(const struct replica *replica, const double *traits, unsigned rail,
                              unsigned pattern, unsigned point);
};

extern const struct replica_kind fgb_replica_kind;
extern const struct replica_kind sgb_replica_kind;

/* A clock is a trend of the time in the input over x, which runs from -0.5 where the first symbol
 * starts to 0.5 where the last ends. */
struct replica {
    const struct replica_kind *kind;
    double symbols;       /* bits or chips */
    double rate_hz;       /* of those, as the demodulator had it */
    double lead_s;        /* from the frame's offset to the first */
    double middle_cell;   /* where x is 0 */
    double clocked_cells; /* in one unit of x */
    size_t first_cell;    /* the waveform is known from here to before the end */
    size_t end_cell;
    uint8_t patterns[REPLICA_MAX_RAILS][SGB_CHIPS];
    /* An SGB's chip, as a half sine and as a root-raised cosine. */
    float pulses[2][REPLICA_PULSE_CHIPS * REPLICA_CHIP_POINTS + 1];

    double traits[REPLICA_MAX_TRAITS];
    bool inverted;
    struct replica_entry {
        float complex value; /* at a point */
        float complex rise;  /* from there to the next */
    } table[REPLICA_MAX_RAILS][REPLICA_MAX_ENTRIES];
    /* What the fit has left at each entry, in this pass over the samples. */
    struct replica_misfit {
        float complex sum;
        float weight;
    } misfits[REPLICA_MAX_RAILS][REPLICA_MAX_ENTRIES];
};

/* The waveform in one block of samples, of which it covers those from `first` to before `end`. */
struct replica_block {
    size_t first;
    size_t end;
    float points_per_s;
    float complex values[REPLICA_BLOCK];
    float complex rises[REPLICA_BLOCK];
    uint16_t entries[REPLICA_MAX_RAILS][REPLICA_BLOCK];
};

/* Starts with the usual traits. */
void replica_begin(struct replica *replica, const struct band *band, const struct frame *frame);

void replica_render(const struct replica *replica, const double clock_s[TREND_TERMS],
                    double start_s, struct replica_block *block);

void replica_forget_misfits(struct replica *replica);

/* Notes what the fit leaves of a block that came with this gain, once its carrier is removed. */
void replica_note_misfit(struct replica *replica, const struct replica_block *block,
                         const float complex left[REPLICA_BLOCK], float complex gain);

/* Takes one step towards the likeliest traits, for this power of noise in a sample. Returns the
 * largest step, in standard deviations. */
double replica_learn(struct replica *replica, double noise);
