/* Tells when live samples were taken, from when they arrive. It reads no clock.
 *
 * A block's lateness is its arrival time less its offset in the stream. Buffers only ever add to
 * that, so the least lateness is the truth. It creeps as the crystal drifts, and steps up for good
 * when samples vanish before they reach us, which no dongle reports. */
#pragma once

#include <stdbool.h>

struct sample_clock {
    double threshold_s; /* a smaller step is put down to jitter and drift */
    double began_s;
    double lateness_s; /* the estimate */
    double counted_s;  /* the part of it that is not a loss still to be counted */
    double uncounted_since_s;

    double window_began_s;
    double window_least_s;
    double previous_least_s;
    double late_from_offset_s; /* where every block since has been late; NAN if the last was not */
};

/* What a block has shown. */
struct clock_news {
    bool changed;         /* the times from the following offset on */
    double from_offset_s; /* at or before the block */
    double lost_s;        /* of signal that vanished, and was not told before */
};

/* Starts a stream, whose sample at `offset_s` has just arrived. */
struct sample_clock sample_clock_start(double offset_s, double arrival_s, double threshold_s);

/* A block from `first_offset_s` to `end_offset_s` has arrived. */
struct clock_news sample_clock_observe(struct sample_clock *clock, double first_offset_s,
                                       double end_offset_s, double arrival_s);

/* On the clock of the arrivals. */
double sample_clock_time(const struct sample_clock *clock, double offset_s);
