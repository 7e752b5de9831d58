#include "synth/fields.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One FGB coordinate: a hemisphere flag, whole units, then any minutes; and in the second field
 * a sign, minutes and four bits of seconds. */
struct coordinate_layout {
    unsigned flag_bit;
    unsigned unit_bits;
    unsigned unit_arcsec;
    unsigned minute_bits;
    unsigned step_arcsec;     /* the resolution without the offset */
    unsigned offset_sign_bit; /* 0 where there is no offset */
    unsigned offset_minute_bits;
};

/* T.001 A3.3.4 to A3.3.8: latitude, then longitude. */
static const struct coordinate_layout user_layout[] = {{108, 7, 3600, 4, 240, 0, 0},
                                                       {120, 8, 3600, 4, 240, 0, 0}};
static const struct coordinate_layout standard_layout[] = {{65, 9, 900, 0, 900, 113, 5},
                                                           {75, 10, 900, 0, 900, 123, 5}};
static const struct coordinate_layout national_layout[] = {{59, 7, 3600, 5, 120, 113, 2},
                                                           {72, 8, 3600, 5, 120, 120, 2}};
static const struct coordinate_layout rls_elt_dt_layout[] = {{67, 8, 1800, 0, 1800, 115, 4},
                                                             {76, 9, 1800, 0, 1800, 124, 4}};

static const struct coordinate_layout *layout_of(const uint8_t *bits)
{
    if (bits[26] != 0) {
        return user_layout;
    }
    switch (bits[37] * 8 + bits[38] * 4 + bits[39] * 2 + bits[40]) {
    case 0x8:
    case 0xA:
    case 0xB:
    case 0xF:
        return national_layout;
    case 0x9:
    case 0xD:
        return rls_elt_dt_layout;
    default:
        return standard_layout;
    }
}

/* Returns the number of the next bit. */
static unsigned append(struct synth_message *message, unsigned first, unsigned width,
                       uint64_t value)
{
    synth_message_put(message, first, first + width - 1, value);
    return first + width;
}

static void put_fgb_coordinate(struct synth_message *message,
                               const struct coordinate_layout *layout, const double *degrees)
{
    /* The defaults of T.001 A3.2. */
    unsigned units = ~0U;
    unsigned minute_steps = 0;
    long offset_arcsec = 0;
    unsigned offset_seconds = 0xF;

    if (degrees != NULL) {
        const double arcsec = fabs(*degrees) * 3600;
        const unsigned coarse =
            (unsigned)lround(arcsec / layout->step_arcsec) * layout->step_arcsec;
        units = coarse / layout->unit_arcsec;
        minute_steps = coarse % layout->unit_arcsec / layout->step_arcsec;
        offset_arcsec = 4 * lround((arcsec - coarse) / 4);
        offset_seconds = (unsigned)labs(offset_arcsec) % 60 / 4;
    }
    unsigned next = append(message, layout->flag_bit, 1, degrees != NULL && *degrees < 0);
    next = append(message, next, layout->unit_bits, units);
    append(message, next, layout->minute_bits, minute_steps);

    if (layout->offset_sign_bit != 0) {
        next = append(message, layout->offset_sign_bit, 1, offset_arcsec >= 0);
        next =
            append(message, next, layout->offset_minute_bits, (unsigned)labs(offset_arcsec) / 60);
        append(message, next, 4, offset_seconds);
    }
}

/* T.018 Table 3.1: degrees with a binary fraction of 15 bits. */
static void put_sgb_position(struct synth_message *message, const struct synth_position *position)
{
    if (position == NULL) {
        synth_message_put(message, 44, 66, 0x3F83E0);
        synth_message_put(message, 67, 90, 0x7FFC1F);
        return;
    }
    message->bits[44] = position->latitude_deg < 0;
    synth_message_put(message, 45, 66, (uint64_t)lround(fabs(position->latitude_deg) * 0x1p15));
    message->bits[67] = position->longitude_deg < 0;
    synth_message_put(message, 68, 90, (uint64_t)lround(fabs(position->longitude_deg) * 0x1p15));
}

void synth_message_put_position(struct synth_message *message,
                                const struct synth_position *position)
{
    if (message->generation == GENERATION_SGB) {
        put_sgb_position(message, position);
        return;
    }
    const struct coordinate_layout *layout = layout_of(message->bits);
    put_fgb_coordinate(message, &layout[0], position != NULL ? &position->latitude_deg : NULL);
    put_fgb_coordinate(message, &layout[1], position != NULL ? &position->longitude_deg : NULL);
}

void synth_message_put_text(struct synth_message *message, unsigned first, unsigned width,
                            const char *text)
{
    /* T.001 Table A3, in octal. */
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ -/0123456789";
    static const uint8_t codes[sizeof alphabet] = {070, 063, 056, 062, 060, 066, 053, 045, 054, 072,
                                                   076, 051, 047, 046, 043, 055, 075, 052, 064, 041,
                                                   074, 057, 071, 067, 065, 061, 044, 030, 027, 015,
                                                   035, 031, 020, 012, 001, 025, 034, 014, 003};
    for (; *text != '\0'; text++) {
        first = append(message, first, width, codes[strchrnul(alphabet, *text) - alphabet]);
    }
}
