/* Groups the receptions of one beacon into transmissions, in whatever order they come. This is the
 * one meaning of "the same burst" (docs/outputs.md, "Receptions and transmissions"). */
#pragma once

#include "apps/tracker/moment.h"
#include "demod/frame.h"

/* Nearly two hours of an FGB's, and more than two stations' logs commonly overlap by. */
enum { REMEMBERED_TRANSMISSIONS = 128 };

/* One burst, between clocks: half of the shortest time that T.001 and T.018 allow from one burst to
 * the next, which is 4.8 s. So each of two clocks may be a second out. */
#define SAME_BY_CLOCKS_S 2.4

/* What a reception made of a burst. */
struct heard_bits {
    uint64_t first_field; /* a hash of the bits that every frame vouches for */
    uint64_t whole;       /* and of all */
    enum { READ_FIRST_FIELD, READ_PROTECTED_BITS, READ_WHOLE } extent;
    double error_probability;

    /* The tracker fills these in, to show who disagrees with whom. */
    uint64_t station;
    const char *station_name; /* as a hearer's */
    char hex[MESSAGE_HEX_SIZE];
};

bool bits_agree(const struct heard_bits *a, const struct heard_bits *b);

/* One that does not say how sure it is comes last. */
bool bits_are_surer(const struct heard_bits *a, const struct heard_bits *b);

struct transmission {
    struct moment time; /* of the first reception to come */
    struct heard_bits surest;
    double combined_span_s; /* how far back the bursts lie that it could not be read without */
    uint64_t stations;      /* those that heard it, as a Bloom filter */

    /* The tracker's numbers for the beacon, and for the position that this agrees with; else 0. */
    uint64_t beacon;
    uint64_t position;
};

/* Starts as all zeros. */
struct transmissions {
    uint64_t count; /* ever */
    struct transmission items[REMEMBERED_TRANSMISSIONS];
};

/* One with a single reception. */
struct transmission transmission_of(const struct frame *frame, const struct moment *time);

/* Whether it is surely of an earlier burst than the one at `time`. */
bool transmission_precedes(const struct transmission *heard, const struct moment *time);

bool transmission_coincides(const struct transmission *heard, const struct moment *time);

/* Whether it is the same burst as `known`, with the same bits and no more of them. */
bool transmission_repeats(const struct transmission *heard, const struct transmission *known);

/* The one that `heard` is a reception of, or NULL. */
struct transmission *transmissions_find(struct transmissions *list,
                                        const struct transmission *heard);

/* Takes in another reception. Returns whether its reading is now the one that stands. */
bool transmission_join(struct transmission *known, const struct transmission *heard);

/* In a full list, it takes the place of the one that came first. */
struct transmission *transmissions_add(struct transmissions *list,
                                       const struct transmission *heard);

/* Whether it is from before those that a full list still has. */
bool transmissions_may_have_dropped(const struct transmissions *list,
                                    const struct transmission *heard);

/* The time to the nearest of them; INFINITY if none can be told. */
double transmissions_nearest_s(const struct transmissions *list, const struct moment *time);

/* What the others confirm of one of them. Only one that surely shares no burst with it counts.
 * `heard_before_s` is when the station that brings it last heard the beacon, or NAN. */
struct confirmation {
    bool beacon;
    bool position;
};
struct confirmation transmissions_confirm(const struct transmissions *list,
                                          const struct transmission *one, double heard_before_s);
