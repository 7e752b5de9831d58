/* Writes alerts in the formats of the Cospas-Sarsat ground segment (C/S A.002).
 *
 * The writers are pure: no I/O, clock or state. Whatever the input, a SIT keeps to A.002's
 * character set, its 69-character lines and CRLF. What was not measured is NIL or the standard's
 * default. */
#pragma once

#include "apps/formats/sit/conventions.h"
#include "apps/tracker/record.h"
#include "util/buffer.h"

/* Zero is a fit default for each: it is no real facility or spacecraft. */
struct sit_options {
    unsigned facility;    /* MF 2 and 11 */
    unsigned destination; /* MF 5 */
    unsigned spacecraft;  /* MF 6 and 83 */
    unsigned antenna;     /* MF 71 and 93 */
    const char *station;  /* any UTF-8, or NULL */
};

/* Times are UTC seconds since 1970, or NAN when unknown. */
struct sit_alert {
    const struct message *message;
    const struct frame *frame;       /* the latest burst, or NULL for a message that was typed in */
    const struct location *location; /* may be NULL */
    enum alert_event event;   /* why it is sent; a cancellation is known from the message itself */
    unsigned long number;     /* MF 1: counts from 1 for each destination; the writer wraps it */
    unsigned long bursts;     /* heard from this beacon so far; 0 if unknown */
    double first_time_s;      /* start of the first of those bursts */
    double time_s;            /* start of the latest burst */
    double sent_time_s;       /* now */
    double downlink_shift_hz; /* what the satellite added to a relayed frame's copies, or NAN */
};

/* Each appends one message for the alert. Only SIT 185 can carry a hex ID in place of a message. */
typedef void sit_writer(struct buffer *out, const struct sit_alert *alert,
                        const struct sit_options *options);

sit_writer sit_write_185;     /* for rescue coordination centres */
sit_writer sit_write_122;     /* LEOSAR and GEOSAR layout: 122 or 123, and for an SGB 322 or 323 */
sit_writer sit_write_142;     /* MEOSAR layout: 142 or 143, and for an SGB 342 or 343 */
sit_writer sit_write_toa_foa; /* a TOA_FOA_DATA element for the frame, or for each of its copies */
