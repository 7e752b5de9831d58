/* Looks after a live radio's gain: adapts it or advises on it, and knows which samples had which.
 */
#pragma once

#include "apps/sources/gain/gain_control.h"
#include "apps/sources/radio/streamer.h"

/* Start from `{.tuning = ...}`, and destroy the gauge at the end. */
struct gain_keeper {
    const struct tuning *tuning;
    struct gain_gauge *gauge;
    struct gain_control control; /* its history serves a gain that does not adapt, too */
    struct gain_status status;   /* for the latest block */
    bool adapts;
    bool is_changing;
    unsigned refusals; /* in a row */
    uint64_t frames;
    double next_advice_s[GAIN_VERDICT_COUNT];
};

/* The radio has been opened, at the gain that it always starts with. False when out of memory. */
bool gain_keeper_begin(struct gain_keeper *keeper, const struct radio_info *radio);

/* The block's first sample was taken at `taken_s`, and the receiver has reported `frames` in all.
 */
void gain_keeper_take(struct gain_keeper *keeper, struct streamer *streamer,
                      const struct block *block, double taken_s, uint64_t frames);

/* Whether an overload may yet be ended by a lower gain. */
bool gain_keeper_can_lower(const struct gain_keeper *keeper);
