#include "apps/tracker/dispute.h"

#include "decoder/bch.h"
#include "decoder/bits.h"

#include <string.h>

bool dispute_find(const struct transmission *known, const struct transmission *heard,
                  struct disagreement *disagreement)
{
    const bool stands = bits_are_surer(&heard->surest, &known->surest);
    *disagreement = (struct disagreement){.time = known->time,
                                          .standing = stands ? heard->surest : known->surest,
                                          .overruled = stands ? known->surest : heard->surest};
    return !bits_agree(&known->surest, &heard->surest);
}

/* A decoder that errs finds a codeword close to the true one. Codewords that correct t errors lie
 * at least 2 t + 1 bits apart, and at twice that a mistake has become far less likely than a second
 * beacon. An FGB's identity is under its first code, which fills the first 20 digits. */
static bool are_neighbours(const char *a, const char *b)
{
    const bool is_fgb = strlen(a) == FGB_DIGITS;
    const size_t digits = is_fgb ? (FGB_FIELD1_LAST - FGB_SYNC_BITS) / 4 : SGB_DIGITS;
    unsigned distance = 0;
    for (size_t i = 0; i < digits && strlen(a) == strlen(b); i++) {
        distance +=
            (unsigned)__builtin_popcount((unsigned)(hex_digit_value(a[i]) ^ hex_digit_value(b[i])));
    }
    return strlen(a) == strlen(b) &&
           distance <= 2 * (2 * (is_fgb ? &bch_fgb1 : &bch_sgb)->capacity + 1);
}

/* Two beacons from one batch may well send at once, so only a doubtful frame can lose to a sure
 * one, and only to another station's. */
bool dispute_find_misreading(const struct transmission *known, const struct transmission *heard,
                             struct disagreement *disagreement)
{
    const bool is_known_doubtful = known->surest.error_probability > DOUBTFUL_ERROR_PROBABILITY;
    const bool is_heard_doubtful = heard->surest.error_probability > DOUBTFUL_ERROR_PROBABILITY;
    return is_known_doubtful != is_heard_doubtful &&
           !isnan(known->surest.error_probability + heard->surest.error_probability) &&
           (known->stations & heard->stations) != heard->stations &&
           transmission_coincides(heard, &known->time) &&
           are_neighbours(known->surest.hex, heard->surest.hex) &&
           dispute_find(known, heard, disagreement);
}
