/* The first test of the SGB search, over delay and frequency (docs/algorithms.md, "Finding an
 * SGB"). It is built once for each instruction set, and all give the same bits. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    CORRELATOR_DELAY_MULTIPLE = 64,
    CORRELATOR_MAX_SEGMENTS = 512,
    CORRELATOR_TERMS = 2,
};

/* Complex numbers, which one more delay moves on by one. */
struct correlator_table {
    const int8_t *real;
    const int8_t *imaginary;
};

static inline struct correlator_table correlator_table_at(struct correlator_table table,
                                                          size_t delay)
{
    return (struct correlator_table){.real = table.real + delay,
                                     .imaginary = table.imaginary + delay};
}

/* Offsets into the table. A segment's correlation is the sum of the entries for I, less j times
 * the sum of those for Q. It must fit 8 bits. */
struct correlator_segment {
    uint32_t in_phase[CORRELATOR_TERMS];
    uint32_t quadrature[CORRELATOR_TERMS];
};

/* Real, real, imaginary, imaginary: see multiply_by_part() in dsp/vector.h. */
struct correlator_twiddle {
    int16_t parts[4];
};

/* A search over delay and frequency: an FFT across segments, one delay to each element of a vector.
 * Its first three stages have 8 bits and saturate, and the others have 16. */
struct correlator {
    struct correlator_table table;
    const struct correlator_segment *segments;
    unsigned segment_count;                    /* 32, 128, 256 or 512 */
    const struct correlator_twiddle *twiddles; /* from correlator_twiddles() */
};

/* The bins from -reach to reach - 1 are searched: 11/32 of all each way, rounded up to eights. */
static inline unsigned correlator_reach(unsigned segment_count)
{
    return (11 * segment_count + 255) / 256 * 8;
}

/* A clockwise turn. */
void correlator_twiddles(struct correlator_twiddle twiddles[CORRELATOR_MAX_SEGMENTS]);

/* The peaks are this many times the power of the plain DFT. */
static inline double correlator_gain(unsigned segment_count)
{
    const double scale = 2.0 * CORRELATOR_MAX_SEGMENTS / segment_count;
    return scale * scale / 32768;
}

/* For each delay, writes the highest power at any bin or midway between two. */
typedef void correlate_function(const struct correlator *correlator, size_t delays,
                                uint16_t *peaks);

correlate_function correlate_portable, correlate_vector;
