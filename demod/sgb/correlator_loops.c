/* The loops of demod/sgb/correlator.h, in terms of dsp/vector.h.
 *
 * The FFT has three passes, of radix 8, R and L, for N = 8 R L segments. Write a segment's number
 * as (a R + b) L + c, a bin's as r + 8 (s + R p), and a clockwise n-th of a turn as w(n). Then
 *
 *     first[r, b, c]  = sum over a of  segment[a, b, c] w(8)^(a r)
 *     middle[r, s, c] = sum over b of  first[r, b, c]   w(8 R)^(b r)       w(R)^(b s)
 *     bin[r, s, p]    = sum over c of  middle[r, s, c]  w(N)^(c (r + 8 s)) w(L)^(c p)
 *
 * After the first pass each class of bins, r, goes its own way, and fits the first-level cache. */
#include "demod/sgb/correlator.h"
#include "demod/sgb/correlator_points.h"

#include <stdbool.h>

enum {
    MAX_RADIX = 8,
    CLASSES = MAX_RADIX,
    MAX_CLASS_SIZE = CORRELATOR_MAX_SEGMENTS / CLASSES,
    CLASS_STRIDE = MAX_CLASS_SIZE + 1, /* so that the classes fall in different sets of the cache */
    GROUP_VECTORS = CORRELATOR_DELAY_MULTIPLE / VECTOR_BYTES,
};

struct shape {
    size_t class_size;
    size_t middle_radix;
    size_t last_radix;
    /* Bits by which a byte comes down from the top of its word. A shorter transform comes down
     * less, to fill the 16 bits. */
    unsigned descent;
};

SPECIALISED struct shape shape_of(size_t size)
{
    const size_t class_size = size / CLASSES;
    const size_t last_radix = class_size < MAX_RADIX ? 1 : MAX_RADIX;
    return (struct shape){.class_size = class_size,
                          .middle_radix = class_size / last_radix,
                          .last_radix = last_radix,
                          .descent = 1 + (unsigned)__builtin_ctzl(class_size)};
}

/* In the order in which they are used. Those of the middle pass also bring the bytes down. */
struct twiddles {
    struct correlator_twiddle middle[CLASSES][MAX_RADIX];
    struct correlator_twiddle last[CLASSES][MAX_RADIX][MAX_RADIX];
};

static void arrange_twiddles(const struct correlator_twiddle *turn, struct shape shape,
                             struct twiddles *twiddles)
{
    const size_t step = MAX_CLASS_SIZE / shape.class_size;
    for (size_t r = 0; r < CLASSES; r++) {
        for (size_t i = 0; i < shape.middle_radix; i++) {
            const int16_t *parts = turn[i * r * shape.last_radix * step].parts;
            for (size_t part = 0; part < 4; part++) {
                twiddles->middle[r][i].parts[part] =
                    (int16_t)(((parts[part] >> (shape.descent - 1)) + 1) >> 1);
            }
            for (size_t c = 0; c < shape.last_radix; c++) {
                twiddles->last[r][i][c] = turn[c * (r + CLASSES * i) * step];
            }
        }
    }
}

/* The inputs of one small DFT. Each is fetched only as it is needed, which spares registers. */
struct inputs {
    enum { FROM_TABLE, FROM_LOW_BYTES, FROM_HIGH_BYTES, FROM_WORDS } source;
    size_t stride;

    const struct correlator_segment *segments;
    struct correlator_table table;

    const struct point *points;
    const struct correlator_twiddle *twiddles;
    size_t unturned; /* so many come first, and need no twiddle */
    unsigned descent;
};

static inline bytes sum_terms(const int8_t *row, const uint32_t offsets[CORRELATOR_TERMS])
{
    return load_bytes(row + offsets[0]) + load_bytes(row + offsets[1]);
}

static inline struct point look_up(struct correlator_table table,
                                   const struct correlator_segment *segment)
{
    const bytes real =
        sum_terms(table.real, segment->in_phase) + sum_terms(table.imaginary, segment->quadrature);
    const bytes imaginary =
        sum_terms(table.imaginary, segment->in_phase) - sum_terms(table.real, segment->quadrature);
    return (struct point){(words)real, (words)imaginary};
}

SPECIALISED struct point input(const struct inputs *inputs, size_t i)
{
    if (inputs->source == FROM_TABLE) {
        return look_up(inputs->table, &inputs->segments[i * inputs->stride]);
    }
    /* A high byte keeps the low one under it, which is less than its last bit. */
    const unsigned ascent = inputs->source == FROM_LOW_BYTES ? 8 : 0;
    const struct point *stored = &inputs->points[i * inputs->stride];
    const struct point x = {stored->real << ascent, stored->imaginary << ascent};
    if (i >= inputs->unturned) {
        return rotate(x, inputs->twiddles[i].parts);
    }
    return (struct point){(words)((signed_words)x.real >> inputs->descent),
                          (words)((signed_words)x.imaginary >> inputs->descent)};
}

SPECIALISED enum width width_of(const struct inputs *inputs)
{
    return inputs->source == FROM_TABLE ? WIDTH_BYTES : WIDTH_WORDS;
}

SPECIALISED void put(struct butterfly pair, struct point *outputs, size_t apart)
{
    outputs[0] = pair.sum;
    outputs[apart] = pair.difference;
}

SPECIALISED struct butterfly dft2(const struct inputs *inputs, size_t first, size_t step)
{
    return butterfly(width_of(inputs), input(inputs, first), input(inputs, first + step));
}

SPECIALISED void dft4(const struct inputs *inputs, size_t first, size_t step, struct point *outputs,
                      size_t stride)
{
    const enum width width = width_of(inputs);
    const struct butterfly odd = dft2(inputs, first + step, 2 * step);
    const struct butterfly even = dft2(inputs, first, 2 * step);
    put(butterfly(width, even.sum, odd.sum), outputs, 2 * stride);
    put(turned_butterfly(width, even.difference, odd.difference), outputs + stride, 2 * stride);
}

SPECIALISED void dft8(const struct inputs *inputs, struct point *outputs, size_t stride)
{
    const enum width width = width_of(inputs);
    struct point odd[4];
    dft4(inputs, 1, 2, odd, 1);
    odd[1] = turn_an_eighth(width, odd[1]);
    odd[3] = turn_an_eighth(width, odd[3]);
    /* The even half is written out, to put down each result before the next needs a register. */
    const struct butterfly late = dft2(inputs, 2, 4);
    const struct butterfly early = dft2(inputs, 0, 4);
    const struct butterfly even = butterfly(width, early.sum, late.sum);
    const struct butterfly zeroth = butterfly(width, even.sum, odd[0]);
    outputs[0] = zeroth.sum;
    put(turned_butterfly(width, even.difference, odd[2]), outputs + 2 * stride, 4 * stride);
    const struct butterfly turned = turned_butterfly(width, early.difference, late.difference);
    put(butterfly(width, turned.sum, odd[1]), outputs + stride, 4 * stride);
    const struct butterfly third = turned_butterfly(width, turned.difference, odd[3]);
    outputs[7 * stride] = third.difference;
    /* In the last pass, which alone reads words, these two are out of reach. */
    if (inputs->source != FROM_WORDS) {
        outputs[3 * stride] = third.sum;
        outputs[4 * stride] = zeroth.difference;
    }
}

SPECIALISED void dft(size_t radix, const struct inputs *inputs, struct point *outputs,
                     size_t stride)
{
    if (radix == 8) {
        dft8(inputs, outputs, stride);
    } else if (radix == 4) {
        dft4(inputs, 0, 1, outputs, stride);
    } else if (radix == 2) {
        put(dft2(inputs, 0, 1), outputs, stride);
    } else {
        outputs[0] = input(inputs, 0);
    }
}

/* The segments go in order of time, and each for a cache line of delays, so that what is read of
 * the table stays in the cache. */
SPECIALISED void first_pass(const struct correlator *correlator, struct shape shape, size_t delay,
                            struct point outputs[GROUP_VECTORS][CLASSES * CLASS_STRIDE])
{
    /* As two loops, the compiler would keep a DFT's 32 offsets for the inner one, on the stack. */
    for (size_t step = 0; step < shape.class_size * GROUP_VECTORS; step++) {
        const size_t i = step / GROUP_VECTORS;
        const size_t vector = step % GROUP_VECTORS;
        const struct inputs inputs = {
            .source = FROM_TABLE,
            .stride = shape.class_size,
            .segments = correlator->segments + i,
            .table = correlator_table_at(correlator->table, delay + vector * VECTOR_BYTES)};
        dft8(&inputs, outputs[vector] + i, CLASS_STRIDE);
    }
}

SPECIALISED void middle_pass(struct shape shape, struct inputs inputs, size_t unturned,
                             struct point *outputs)
{
    inputs.unturned = unturned;
#pragma GCC unroll 1
    for (size_t c = 0; c < shape.last_radix; c++, inputs.points++) {
        dft(shape.middle_radix, &inputs, outputs + c, shape.last_radix);
    }
}

/* `classes` is what the first pass left. */
SPECIALISED void transform_class(struct shape shape, const struct twiddles *twiddles,
                                 const struct point *classes, bool high_bytes, size_t r,
                                 struct point *bins)
{
    struct point middle[MAX_CLASS_SIZE];
    const struct inputs narrow = {.source = high_bytes ? FROM_HIGH_BYTES : FROM_LOW_BYTES,
                                  .stride = shape.last_radix,
                                  .points = classes + r * CLASS_STRIDE,
                                  .twiddles = twiddles->middle[r],
                                  .descent = shape.descent};
    if (r == 0) {
        middle_pass(shape, narrow, shape.middle_radix, middle);
    } else {
        middle_pass(shape, narrow, 1, middle);
    }
#pragma GCC unroll 1
    for (size_t s = 0; s < shape.middle_radix; s++) {
        const struct inputs wide = {.source = FROM_WORDS,
                                    .stride = 1,
                                    .points = middle + s * shape.last_radix,
                                    .twiddles = twiddles->last[r][s],
                                    .unturned = 1};
        dft(shape.last_radix, &wide, bins + s, shape.middle_radix);
    }
}

struct highest {
    words on_bin;
    /* The difference of two neighbouring bins is the response midway, with twice the noise. */
    words midway;
};

SPECIALISED void scan(struct highest *highest, const struct point *bins, const struct point *below,
                      size_t count)
{
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        const struct point difference = butterfly(WIDTH_WORDS, bins[i], below[i]).difference;
        highest->on_bin = maximum(highest->on_bin, point_power(bins[i]));
        highest->midway = maximum(highest->midway, point_power(difference));
    }
}

SPECIALISED words highest_power(struct shape shape, const struct twiddles *twiddles,
                                const struct point *classes, bool high_bytes)
{
    const size_t reach = correlator_reach((unsigned)(CLASSES * shape.class_size)) / CLASSES;
    const size_t lowest = shape.class_size - reach;
    struct point first[MAX_CLASS_SIZE];
    struct point later[2][MAX_CLASS_SIZE];
    transform_class(shape, twiddles, classes, high_bytes, 0, first);
    struct highest highest = {.on_bin = point_power(first[lowest]), .midway = {0}};
    const struct point *below = first;
    for (size_t r = 1; r < CLASSES; r++) {
        struct point *bins = later[r % 2];
        transform_class(shape, twiddles, classes, high_bytes, r, bins);
        scan(&highest, bins, below, reach);
        scan(&highest, bins + lowest, below + lowest, reach);
        below = bins;
    }
    /* Below a bin of the first class is the last class's, one place earlier. */
    scan(&highest, first + lowest + 1, below + lowest, reach - 1);
    scan(&highest, first, below + shape.class_size - 1, 1);
    scan(&highest, first + 1, below, reach - 1);
    return maximum(highest.on_bin, highest.midway >> 1);
}

SPECIALISED void correlate_size(const struct correlator *correlator, size_t size, size_t delays,
                                uint16_t *peaks)
{
    const struct shape shape = shape_of(size);
    struct twiddles twiddles;
    arrange_twiddles(correlator->twiddles, shape, &twiddles);
    struct point classes[GROUP_VECTORS][CLASSES * CLASS_STRIDE];
    for (size_t delay = 0; delay < delays; delay += CORRELATOR_DELAY_MULTIPLE) {
        first_pass(correlator, shape, delay, classes);
        for (size_t vector = 0; vector < GROUP_VECTORS; vector++) {
            const words low = highest_power(shape, &twiddles, classes[vector], false);
            const words high = highest_power(shape, &twiddles, classes[vector], true);
            const bool low_is_first = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
            for (size_t i = 0; i < VECTOR_WORDS; i++, peaks += 2) {
                peaks[!low_is_first] = low[i];
                peaks[low_is_first] = high[i];
            }
        }
    }
}

void BUILD_OF(correlate)(const struct correlator *correlator, size_t delays, uint16_t *peaks)
{
    switch (correlator->segment_count) {
    case 32:
        correlate_size(correlator, 32, delays, peaks);
        break;
    case 128:
        correlate_size(correlator, 128, delays, peaks);
        break;
    case 256:
        correlate_size(correlator, 256, delays, peaks);
        break;
    default:
        correlate_size(correlator, CORRELATOR_MAX_SEGMENTS, delays, peaks);
    }
}
