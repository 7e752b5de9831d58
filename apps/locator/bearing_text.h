/* The two forms in which bearings come. */
#pragma once

#include "apps/tracker/record.h"

struct taken_bearing {
    struct bearing bearing; /* its hex ID is "" if it names no beacon */
    double utc_s;           /* NAN for just now */

    /* A direction finder that points all the time, at noise too. Only what it says during a burst
     * is of a beacon, and of that, what it is most confident of. */
    bool is_continuous;
    double confidence;
};

enum { BEARING_FILE_MAX_BYTES = 4 << 20 };

/* Adds a struct taken_bearing for each sound row of a table. Each other row gets a notice, and
 * makes `*is_whole` false. Returns false if it is no such table. */
bool bearing_table_parse(const char *text, const char *name, struct buffer *bearings,
                         bool *is_whole, struct error *error);

/* A message as chasemapper takes it. A relative one is from the course of `own`. False with an
 * empty error for a message of another kind. */
bool bearing_datagram_parse(const char *text, size_t length, const struct fix *own,
                            struct taken_bearing *taken, struct error *error);
