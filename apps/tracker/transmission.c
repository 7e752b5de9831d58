#include "apps/tracker/transmission.h"

#include "util/hash.h"

/* In one run of samples: over the 40 ms between satellites' copies, and under the shortest burst.
 */
#define SAME_IN_SAMPLES_S 0.25

/* The reports of one burst reach a hub within this of one another. */
#define SAME_BY_ARRIVAL_S 8.0

enum relation { SAME_BURST, MAYBE_SAME_BURST, ANOTHER_BURST };

/* `margin_s` more must lie between them before they are surely two. */
static enum relation relate(const struct moment *a, const struct moment *b, double margin_s)
{
    const double apart_s = moments_apart_s(a, b);
    const double reach_s = moments_share_samples(a, b) ? SAME_IN_SAMPLES_S : SAME_BY_CLOCKS_S;
    if (apart_s <= reach_s) {
        return SAME_BURST;
    }
    return apart_s > reach_s + moments_doubt_s(a, b) + margin_s ? ANOTHER_BURST : MAYBE_SAME_BURST;
}

/* Three bits of a Bloom filter: a sixth station is then taken for one of five others 1 time in 100.
 */
static uint64_t station_bits(uint64_t station)
{
    uint64_t bits = 0;
    for (unsigned shift = 0; shift < 3 * 16; shift += 16) {
        bits |= UINT64_C(1) << (station >> shift) % 64;
    }
    return bits;
}

struct transmission transmission_of(const struct frame *frame, const struct moment *time)
{
    const uint64_t start = hash_text(generation_names[frame->generation]);
    const char *bits = (const char *)frame->bits;
    const bool is_fgb = frame->generation == GENERATION_FGB;
    return (struct transmission){
        .time = *time,
        .surest.first_field = hash_more(start, bits, is_fgb ? FGB_FIELD1_LAST + 1 : BITS_SIZE),
        .surest.whole = hash_more(start, bits, BITS_SIZE),
        .surest.extent = !frame->complete                 ? READ_FIRST_FIELD
                         : frame->unprotected_bits_unsure ? READ_PROTECTED_BITS
                                                          : READ_WHOLE,
        .surest.error_probability = frame->error_probability,
        .combined_span_s = frame->bursts > 1 ? frame->combined_span_s : 0,
        .stations = station_bits(time->station),
    };
}

/* A stream whose offsets go on while its UTC goes back has had its clock set. */
bool transmission_precedes(const struct transmission *heard, const struct moment *time)
{
    const bool is_dated = !isnan(heard->time.utc_s - time->utc_s);
    const bool goes_on =
        heard->time.stream == time->stream && heard->time.offset_s > time->offset_s;
    return is_dated && !goes_on && moment_interval_s(time, &heard->time) < 0 &&
           relate(time, &heard->time, 0) == ANOTHER_BURST;
}

bool transmission_coincides(const struct transmission *heard, const struct moment *time)
{
    return relate(&heard->time, time, 0) == SAME_BURST;
}

bool bits_are_surer(const struct heard_bits *a, const struct heard_bits *b)
{
    return fmin(a->error_probability, 1) < fmin(b->error_probability, 1);
}

bool bits_agree(const struct heard_bits *a, const struct heard_bits *b)
{
    return a->extent == READ_WHOLE && b->extent == READ_WHOLE ? a->whole == b->whole
                                                              : a->first_field == b->first_field;
}

bool transmission_repeats(const struct transmission *heard, const struct transmission *known)
{
    return transmission_coincides(heard, &known->time) &&
           bits_agree(&heard->surest, &known->surest) &&
           (heard->surest.extent != READ_FIRST_FIELD) <= (known->surest.extent != READ_FIRST_FIELD);
}

static size_t remembered(const struct transmissions *list)
{
    return list->count < REMEMBERED_TRANSMISSIONS ? (size_t)list->count : REMEMBERED_TRANSMISSIONS;
}

/* Where times cannot tell, a station's bursts pair off in turn with those that others heard and
 * that have the same bits. */
struct transmission *transmissions_find(struct transmissions *list,
                                        const struct transmission *heard)
{
    struct transmission *nearest = NULL;
    struct transmission *alike = NULL;
    double nearest_s = INFINITY;
    for (uint64_t number = list->count - remembered(list); number < list->count; number++) {
        struct transmission *known = &list->items[number % REMEMBERED_TRANSMISSIONS];
        const enum relation relation = relate(&known->time, &heard->time, 0);
        const double apart_s = moments_apart_s(&known->time, &heard->time);
        if (relation == SAME_BURST && apart_s < nearest_s) {
            nearest_s = apart_s;
            nearest = known;
        } else if (relation == MAYBE_SAME_BURST && alike == NULL &&
                   (known->stations & heard->stations) != heard->stations &&
                   bits_agree(&known->surest, &heard->surest)) {
            alike = known;
        }
    }
    return nearest != NULL ? nearest : alike;
}

bool transmission_join(struct transmission *known, const struct transmission *heard)
{
    const struct heard_bits *old = &known->surest;
    const struct heard_bits *new = &heard->surest;
    const bool stands = bits_agree(new, old) && new->extent != old->extent
                            ? new->extent > old->extent
                            : bits_are_surer(new, old);
    known->surest = stands ? *new : *old;
    known->combined_span_s = fmin(known->combined_span_s, heard->combined_span_s);
    known->stations |= heard->stations;
    return stands;
}

struct transmission *transmissions_add(struct transmissions *list, const struct transmission *heard)
{
    struct transmission *added = &list->items[list->count++ % REMEMBERED_TRANSMISSIONS];
    *added = *heard;
    return added;
}

bool transmissions_may_have_dropped(const struct transmissions *list,
                                    const struct transmission *heard)
{
    return list->count >= REMEMBERED_TRANSMISSIONS &&
           transmission_precedes(heard, &list->items[list->count % REMEMBERED_TRANSMISSIONS].time);
}

double transmissions_nearest_s(const struct transmissions *list, const struct moment *time)
{
    double nearest_s = INFINITY;
    for (size_t i = 0; i < remembered(list); i++) {
        nearest_s = fmin(nearest_s, fabs(moment_interval_s(&list->items[i].time, time)));
    }
    return nearest_s;
}

/* A burst that comes out of its time, together with one that is on time, may be that very burst,
 * stamped by a clock that is off. */
static bool may_be_misdated(const struct moment *a, const struct moment *b)
{
    return a->station != b->station && (a->late_s == 0) != (b->late_s == 0) &&
           fabs(moment_age_s(a, b) + b->late_s - a->late_s) <= SAME_BY_ARRIVAL_S;
}

struct confirmation transmissions_confirm(const struct transmissions *list,
                                          const struct transmission *one, double heard_before_s)
{
    struct confirmation confirmed = {false, false};
    for (const struct transmission *other = list->items; other < list->items + remembered(list);
         other++) {
        const struct transmission *later =
            moment_interval_s(&other->time, &one->time) > 0 ? one : other;
        const bool was_heard_too = fabs(other->time.clock_s - heard_before_s) <= SAME_BY_CLOCKS_S;
        if (other->beacon == one->beacon &&
            (was_heard_too || !may_be_misdated(&other->time, &one->time)) &&
            relate(&other->time, &one->time, later->combined_span_s) == ANOTHER_BURST) {
            confirmed.beacon = true;
            confirmed.position |= one->position != 0 && other->position == one->position;
        }
    }
    return confirmed;
}
